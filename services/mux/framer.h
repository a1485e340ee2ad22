/* Issues NAVDAT frames, each one lead time before its instant on a grid of 400 ms from 00:00 UTC.
 * It joins the carousel, channel access and the site's state. It reads no clock and no socket. */
#pragma once

#include "services/mux/access.h"
#include "services/mux/carousel.h"

typedef struct {
    db *store;
    carousel *files;
    channel_access access;
    int64_t site_heard_at; /* the site's latest BUS_SITE_STATUS */
    bool site_ready;
    const char *state; /* what the last step did, or why not; see proto/openapi.yaml */
    int64_t broadcast_start;
    int64_t broadcast_end;
    int64_t last_emit_at;
} framer;

/* Sets a framer up over the ledger in `store`. */
void framer_open(framer *self, db *store);

/* Releases what it holds. */
void framer_close(framer *self);

/* The instant of the frame that a step at `now` decides. */
int64_t framer_instant(const navdat_plan *plan, int64_t now);

/* When to step next. */
int64_t framer_next_step(const navdat_plan *plan, int64_t now);

/* Decides the frame at framer_instant. True if there is one to emit; it is then stored as issued,
 * and no other frame is ever issued for that instant. Call it outside a transaction. */
bool framer_step(framer *self, const navdat_plan *plan, int64_t now, navdat_frame *frame,
                 sc_error *err);
