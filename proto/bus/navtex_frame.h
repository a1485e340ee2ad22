/* A stretch of a NAVTEX emission on its way from mux to nbdp: {bearer, emit_at, power_watts}, with
 * its bits attached, one to a byte. `emit_at` is when the first bit leaves the antenna. */
#pragma once

#include "common/service/envelope.h"
#include "proto/nbdp/alphabet.h"

enum {
    NAVTEX_FRAME_BITS = 40 /* as long as a NAVDAT frame, so that mux issues both in one step */
};

#define NAVTEX_FRAME_NS (NAVTEX_FRAME_BITS * NBDP_BIT_NS)

typedef struct {
    int channel; /* its place in NAVTEX_CHANNELS */
    int64_t emit_at;
    double power_watts;
    size_t count; /* fewer than NAVTEX_FRAME_BITS only at the end of an emission */
    uint8_t bits[NAVTEX_FRAME_BITS];
} navtex_frame;

/* Makes the BUS_NAVTEX_FRAME message. */
envelope *bus_navtex_frame_encode(const navtex_frame *frame);

/* Reads one, checking it. */
bool bus_navtex_frame_decode(const envelope *message, navtex_frame *frame, sc_error *err);
