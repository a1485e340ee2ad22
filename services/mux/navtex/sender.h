/* Makes one NAVTEX channel's emissions, a frame at a time: phasing, messages and the end.
 *
 * Distress is VITAL: it goes at once, and cuts off a message of our own. Urgency is IMPORTANT: it
 * goes when the channel is next free. The rest, and every repeat, is ROUTINE: it waits for a slot.
 * Nothing starts over another station, and only what is vital runs past the end of our slot.
 *
 * It reads no clock and no socket. */
#pragma once

#include "proto/bus/navtex_frame.h"
#include "services/mux/navtex/book.h"

/* Start from {.store, .channel, .state = "idle"}, with `own_end` past any frame issued before. */
typedef struct {
    db *store;
    int channel;
    const char *state;  /* what the last step did, or why not; see proto/openapi.yaml */
    bool carrying_over; /* something that is due did not fit in the slot */

    /* Kept up to date by the owner: */
    int64_t site_heard_at;
    bool site_ready;
    int64_t reading_from;
    int64_t reading_to;
    bool reading_busy;

    int64_t waiting_since; /* for a free channel; 0 when not waiting */
    int64_t own_end;       /* of the last frame issued */
    int64_t last_slot_end;
    enum {
        SENDER_SILENT,
        SENDER_TRAFFIC,
        SENDER_ENDING
    } stage;
    buffer bits;     /* still to be issued, one to a byte; they end with a whole pair */
    int64_t sending; /* whose bits those are, or 0 */
    bool vital;
} navtex_sender;

/* Decides the frame at `emit_at`; true if there is one. Call it outside a transaction. */
bool sender_step(navtex_sender *self, const navtex_plan *plan, int64_t now, int64_t emit_at,
                 navtex_frame *frame, sc_error *err);

/* Whether its transmitter can take frames. */
bool sender_is_ready(const navtex_sender *self, const navtex_plan *plan, int64_t now);

/* Releases what it holds. */
void sender_close(navtex_sender *self);
