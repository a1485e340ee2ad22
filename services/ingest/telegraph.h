/* What a message becomes on NAVTEX, and whether it can go there. */
#pragma once

#include "common/service/service.h"
#include "proto/msi/message.h"

/* The subject letter that suits a message. */
char telegraph_subject(const msi_message *message, const char *subject, msi_priority priority);

/* Adds `text`, `changes` and `subject_letter` to a NAVTEX order. Without text it adds only the
 * last. */
void telegraph_complete(db *store, int64_t seq, json_t *order);

/* Whether that order can be sent in time, and how long an emission of it alone takes. */
bool telegraph_admit(const config *live, const json_t *order, int64_t *airtime, sc_error *err);

/* The whole message as a ship prints it, with # for the digits of its number. */
json_t *telegraph_preview(const config *live, const json_t *order);
