/* The state that the parts of mux share. */
#pragma once

#include "common/service/service.h"
#include "services/mux/builder.h"
#include "services/mux/framer.h"
#include "services/mux/holdup.h"

typedef struct {
    service *owner;
    builder *files;
    framer air;
    holdup waiting;
    navdat_plan plan; /* as of the last step */
    loop_timer *step;
    /* Nothing is sent until the withdrawals made while mux was down have been read. */
    bool caught_up;
    int64_t started_at; /* on the steady clock */
} mux;

/* BUS_NAVDAT_* and BUS_SCHEDULE_GET; their context is a mux. */
extern const command MUX_COMMANDS[];

/* Tells ingest the settings that NAVDAT runs with. */
void mux_announce_settings(const mux *self, int64_t now);
