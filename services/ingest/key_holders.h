/* Which ships and groups can be sent encrypted files, as mux last announced. */
#pragma once

#include "common/service/service.h"
#include "proto/msi/address.h"

/* Makes the table and answers BUS_KEY_HOLDER_GET. */
bool key_holders_open(service *self, sc_error *err);

/* Takes a BUS_KEY_HOLDERS_CHANGED; the context is the service. */
void key_holders_take(void *context, const json_t *change, int64_t time);

/* Fails unless the address names only ships and groups, each with a key in effect at `time`. */
bool key_holders_check(db *store, const msi_address *address, int64_t time, sc_error *err);
