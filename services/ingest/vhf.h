/* Messages for VDES: a file on VDE, or an area notice on ASM. */
#pragma once

#include "common/service/service.h"

/* Gives the present revision of a message that goes on ASM the link ID that names its notice. */
void vhf_reserve_link(db *store, int64_t seq);

/* Lets a withdrawn notice's link ID be taken again before that of any notice in force. */
void vhf_release_link(db *store, int64_t seq, int64_t now);

/* Adds to an order for ASM its `payload` and `retraction` in hex, and the `changes` that fitting it
 * into a notice made; or the `fault` that keeps it from being one. */
void vhf_complete(db *store, int64_t seq, json_t *order);

/* Whether VDE or ASM can carry the order in time, and about how long one sending takes. */
bool vhf_admit(db *store, const json_t *order, int64_t *airtime, sc_error *err);

/* The words that ships get in the notice of an order for ASM. */
json_t *vhf_preview(const json_t *order);
