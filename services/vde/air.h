/* The engines on the radio. A slot lasts 27 ms, so they run on a thread of their own, which never
 * waits for the disk. The functions here are for the service's thread. */
#pragma once

#include "common/service/config.h"
#include "services/vde/activity.h"

typedef struct air air;

/* What the two threads share. */
typedef struct {
    engines *links;
    activity recent;
    /* Set by the radio's thread: */
    bool ready[VDES_CARRIERS];
    uint64_t damaged[VDES_CARRIERS]; /* bursts that were found but not decoded */
    uint64_t slots_skipped;          /* for coming too late to them */
    bool clock_went_back;            /* so far that the engines cannot wait for it */
    /* Set by the service's thread: */
    bool muted;
    bool deaf; /* packets do not reach the engines */
    double power_watts;
} air_state;

/* Opens the radio and starts the thread, muted and deaf. */
air *air_open(const config *settings, sc_error *err);

/* Stops the thread. The state can still be taken. */
void air_halt(air *self);

/* Releases it; NULL is allowed. */
void air_close(air *self);

/* An eventfd that can be read when the engines have news. */
int air_signal(const air *self);

/* Takes the shared state, and gives it back. Nothing slow may come between. */
air_state *air_lock(air *self);
void air_unlock(air *self);

/* Whether the radio takes bursts on every carrier. */
bool air_is_ready(const air_state *state);
