/* The NAVTEX service within mux: its three channels, on the bus. */
#pragma once

#include "common/service/service.h"
#include "services/mux/holdup.h"
#include "services/mux/navtex/sender.h"

typedef struct {
    service *owner;
    struct {
        navtex_plan plan; /* as of the last step */
        navtex_sender sender;
        holdup waiting;
    } channels[NAVTEX_CHANNEL_COUNT];
} navtex_desk;

/* BUS_NAVTEX_GET, BUS_NAVTEX_SET and BUS_NAVTEX_LOG; their context is the desk. */
extern const command NAVTEX_COMMANDS[];

/* Opens the book, and starts following nbdp and hearing the monitor's readings. */
bool desk_open(navtex_desk *self, service *owner, sc_error *err);

/* Takes the settings that now apply. */
void desk_read_plans(navtex_desk *self, const config *live);

/* Issues each channel's frame for `emit_at`, where it has one. */
void desk_step(navtex_desk *self, int64_t now, int64_t emit_at);

/* Takes a BUS_NAVTEX_HEARD. */
void desk_take_heard(const navtex_desk *self, const json_t *heard);

/* Releases what it holds. */
void desk_close(navtex_desk *self);
