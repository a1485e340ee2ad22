/* Chooses which of the stored transfers the engines have, and holds their data meanwhile. Each
 * bearer, priority and kind has its own allowance, so that none waits behind another. */
#pragma once

#include "services/vde/transfers.h"

enum {
    FEEDER_LANE_TRANSFERS = 32,
    FEEDER_LANE_BYTES = VDES_MAX_TRANSFER_BYTES + (1 << 20),
    FEEDER_SHIP_TRANSFERS = 4, /* in one lane, for one destination */
    FEEDER_LOOK_AHEAD = 2000,  /* in one lane */
};

/* Where transfers go; as engines_send and engines_stop. */
typedef struct {
    bool (*send)(void *context, transfer_bearer bearer, transfer_kind kind,
                 const vdes_transfer *transfer, int64_t valid_until, sc_error *err);
    void (*stop)(void *context, uint64_t id);
    void *context;
} feeder_outlet;

typedef struct feeder feeder;

/* Makes a feeder that holds nothing. */
feeder *feeder_create(db *store, transfers *queue, feeder_outlet outlet);

/* Releases it and the data, which no engine may use any more; NULL is allowed. */
void feeder_destroy(feeder *self);

/* Takes back what has ended, and hands over what is next. Call it outside any transaction. */
bool feeder_run(feeder *self, int64_t now, sc_error *err);

/* Takes everything back. It starts again at the next feeder_run. */
void feeder_withdraw(feeder *self);
