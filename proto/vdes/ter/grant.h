/* How a shore station's engine and its resource manager agree on logical channels. The engine
 * states all that it wants, again and again, and gets back all that it may use; so either can be
 * restarted, and an exchange can be lost or take a few tenths of a second. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "proto/msi/priority.h"

enum {
    VDE_NO_CHANNEL = 255,
    VDE_MAX_WANTS = 2048,
    VDE_MAX_GRANTS = 64,
};

/* A pair of logical channels, the engine's to assign in every TDMA frame before `until`. */
typedef struct {
    uint64_t ticket;
    uint8_t data;       /* a DC */
    uint8_t signalling; /* the DSCH of the same TDMA channel */
    int64_t until;      /* a slot that starts a TDMA frame */
} vde_grant;

typedef struct {
    uint64_t ticket; /* names this want for as long as it lasts */
    uint32_t ship;   /* 0 for the shore's own broadcast */
    bool from_ship;
    msi_priority priority;
    int64_t since;  /* a slot */
    vde_grant held; /* its `until` is 0 if there is none */
} vde_want;
