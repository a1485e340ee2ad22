/* One shore station and a fleet on VDE-TER, in simulated time: the real engines, allocator and
 * congestion control, over a model of the air and under an observer. */
#pragma once

#include "proto/vdes/sim/observer.h"

enum {
    VDE_FLEET_MAX_SHIPS = 2000,
    VDE_FLEET_MAX_MINUTES = 1440,
    VDE_FLEET_MAX_BACKLOG = 2000,
    VDE_FLEET_MAX_BACKLOG_BYTES = 64 << 20, /* in one direction */
    VDE_FLEET_DRAIN_MINUTES = 240,          /* for the last files to end */
    VDE_FLEET_MAX_SECONDS = 60 * (VDE_FLEET_MAX_MINUTES + VDE_FLEET_DRAIN_MINUTES),
};

typedef struct {
    int64_t ships;
    int64_t minutes; /* in which files are offered */
    double loss;
    int64_t link; /* 17 to 19, or 0 to follow the CQI */
    int64_t seed;
    bool directions[VDE_DIRECTIONS];
    int64_t file_bytes;
    int64_t backlog; /* files kept queued in each direction; the ships get them in turn */
    int64_t files;   /* the most in each direction; 0 for no limit */
    int64_t fade_s;  /* when the signal becomes too weak for link 19; 0 for never */
    int64_t patience_s;
} vde_fleet_plan;

typedef struct {
    vde_findings found;
    /* Of the files that arrived whole within the plan's minutes, or a run that was shorter. */
    double goodput_bps[VDE_DIRECTIONS];
    double seconds;
    double congested_s; /* with message 0 holding ships back */
    uint64_t bursts, collisions;
} vde_fleet_result;

/* Five ships for ten minutes, with no loss and files both ways. */
vde_fleet_plan vde_fleet_plan_default(void);

/* Runs a plan, or refuses one that is past a limit. The same plan gives the same result. */
bool vde_fleet_run(const vde_fleet_plan *plan, vde_fleet_result *out, sc_error *err);

/* Whether none of the observer's checks has fired. A file that is reported failed is no fault. */
bool vde_fleet_is_sound(const vde_fleet_result *result);
