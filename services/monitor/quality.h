/* The history of reception quality: one reading for each run of up to ten like frames. */
#pragma once

#include "common/service/service.h"
#include "proto/navdat/demodulator.h"

/* The run being gathered. Start from {.store = ...}. */
typedef struct {
    db *store;
    int64_t started_at;
    int64_t ends_at;
    int frames;
    int decoded;
    navdat_reception latest;
    double snr_db, mer_db, ber; /* sums */
    json_t *last_reading;       /* stored or still growing; NULL before the first frame */
} quality;

/* Takes a frame that began at `time`. */
void quality_add(quality *self, const navdat_reception *frame, int64_t time);

/* Stores the run if nothing has joined it for a while; INT64_MAX stores it in any case. */
void quality_settle(quality *self, int64_t now);

/* Deletes the readings from before `time`. */
void quality_prune(db *store, int64_t time);

/* BUS_MONITOR_READINGS; the context is the service. */
bool quality_list(void *context, request *asked, sc_error *err);
