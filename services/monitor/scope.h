/* What the monitor's samples look like: the latest spectra, and the last frame's constellation. */
#pragma once

#include "common/service/service.h"
#include "proto/navdat/demodulator.h"

typedef struct signal_scope signal_scope;

/* Makes a scope for samples at NAVDAT_SAMPLE_RATE. */
signal_scope *scope_create(void);

/* Takes samples, the first of which is from `time`. */
void scope_take_samples(signal_scope *self, const float complex *samples, size_t count,
                        int64_t time);

/* Takes a frame that began at `time`. */
void scope_take_frame(signal_scope *self, const navdat_reception *frame, int64_t time);

/* BUS_MONITOR_SIGNAL; the context is the scope. */
bool scope_get(void *context, request *asked, sc_error *err);

/* Releases it; NULL is allowed. */
void scope_destroy(signal_scope *self);
