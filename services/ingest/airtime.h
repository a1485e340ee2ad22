/* Whether NAVDAT can carry a message in time. */
#pragma once

#include "common/service/service.h"

/* Finds how long one sending of an order takes, when its content packs into `packed_size` bytes.
 * Fails if it could not end within its validity even with the channel to itself, or if it is to
 * be encrypted and cannot be. The signature and the encryption are counted. */
bool airtime_admit(db *store, const config *live, const json_t *order, size_t packed_size,
                   int64_t *airtime, sc_error *err);
