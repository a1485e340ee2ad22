/* Whether a bearer can carry a message in time. Ingest works from its own copy of the bearer's
 * settings, so it takes messages in even while mux is down. */
#pragma once

#include "common/service/service.h"

/* Takes a BUS_BEARER_CHANGED; the context is the service. */
void airtime_take_settings(void *context, const json_t *change, int64_t time);

/* Finds how long one sending of an order takes, when its content packs into `packed_size` bytes.
 * Fails if it could not end within its validity even with the channel to itself, or if it is to
 * be encrypted and cannot be. The signature and the encryption are counted. */
bool airtime_admit(const service *self, const json_t *order, size_t packed_size, int64_t *airtime,
                   sc_error *err);
