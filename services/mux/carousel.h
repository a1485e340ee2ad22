/* Decides what each NAVDAT frame carries (M.2010-1 Annex 1, section 3; Annex 2, 1.1.1): the
 * highest priority that has anything due and, within it, first sendings, then retries, then
 * repeats, each in order of arrival. It follows every frame to its outcome, sends again what did
 * not go out, and calls a file sent only when all of it did.
 *
 * It reads no clock and no socket. Call it in a transaction; if that fails, it starts again from
 * what is stored. */
#pragma once

#include "services/mux/ledger.h"

typedef struct carousel carousel;

/* Makes a carousel over the ledger in `store`. */
carousel *carousel_create(db *store);

/* Releases it; NULL is allowed. */
void carousel_destroy(carousel *self);

/* Whether anything is due for the frame at `emit_at`, and its highest priority. A file that can no
 * longer end within its validity is not due. */
bool carousel_wants(carousel *self, const navdat_plan *plan, int64_t emit_at,
                    msi_priority *highest);

/* Fills that frame with priorities down to `lowest`; false if there was nothing to send. */
bool carousel_fill(carousel *self, const navdat_plan *plan, int64_t emit_at, msi_priority lowest,
                   uint8_t *data);

/* Takes the transmitter's word on a frame. Outcomes may come in any order. */
void carousel_take_outcome(carousel *self, const navdat_plan *plan, int64_t emit_at, bool emitted);

/* Counts as lost the frames that should have had an outcome by `now`. */
void carousel_give_up_waiting(carousel *self, const navdat_plan *plan, int64_t now);
