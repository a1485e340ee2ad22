/* Whether the station may use the channel for a frame: its time slots (M.2010-1 Annex 1) and
 * listening before transmitting (Annex 2, 1.3.2 and 1.3.8). Distress does not listen. It reads no
 * clock and no socket. */
#pragma once

#include "proto/station/navdat_plan.h"

/* Start from {0}. */
typedef struct {
    int64_t reading_from; /* the monitor's latest reading */
    int64_t reading_to;
    bool reading_busy;
    int64_t own_end;       /* of the last frame issued */
    bool holding;          /* the channel was ours by right until own_end */
    int64_t waiting_since; /* for a clear channel; 0 when not waiting */
    int64_t last_asked;
} channel_access;

typedef enum {
    ACCESS_GRANTED,
    ACCESS_OUTSIDE_SLOT,
    ACCESS_LISTENING,
    ACCESS_BUSY,
    ACCESS_DEAF, /* the monitor gives no readings */
} access_verdict;

/* Takes a BUS_CHANNEL_READING. */
void access_take_reading(channel_access *self, int64_t from, int64_t to, bool busy);

/* Asks, at `now`, for the frame at `emit_at` on behalf of traffic whose highest priority is
 * `highest`. When granted, `lowest` is the lowest priority that may go in it. Ask for every frame
 * for as long as there is traffic. */
access_verdict access_ask(channel_access *self, const navdat_plan *plan, int64_t now,
                          int64_t emit_at, msi_priority highest, msi_priority *lowest);

/* Notes that a frame was issued with that `lowest`. */
void access_note_frame(channel_access *self, int64_t emit_at, msi_priority lowest);

/* "sending", "outside_slot", "listening", "channel_busy" or "monitor_silent". */
const char *access_verdict_name(access_verdict verdict);
