/* The one gate in front of a transmitter: a burst goes out at its instant or not at all. */
#pragma once

#include <stdint.h>

/* Start from {0}. */
typedef struct {
    int64_t busy_until; /* the end of the last burst let through */
} radio_gate;

/* Why a burst from `emit_at` to `end` may not go to the radio at `now`; or NULL, and then that
 * time is taken. */
const char *radio_gate_pass(radio_gate *gate, int64_t emit_at, int64_t end, int64_t now);
