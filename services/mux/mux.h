/* The state that the parts of mux share. */
#pragma once

#include "common/service/service.h"
#include "services/mux/builder.h"
#include "services/mux/courier.h"
#include "services/mux/framer.h"
#include "services/mux/navtex/desk.h"

typedef struct {
    service *owner;
    builder *files;
    framer air;
    holdup waiting;
    navtex_desk navtex;
    courier vdes;
    navdat_plan plan; /* as of the last step */
    loop_timer *step;
    /* Nothing is sent until the withdrawals made while mux was down have been read. */
    bool caught_up;
    int64_t started_at; /* on the steady clock */
} mux;

/* BUS_NAVDAT_* and BUS_SCHEDULE_GET; their context is a mux. */
extern const command MUX_COMMANDS[];

/* Brings every bearer's plan up to its present settings. */
void mux_read_plans(mux *self);
