/* The frame of M.2092-1 Annex 2, 1.2.2: 2250 slots to each minute of UTC. Slots are counted from
 * 1970-01-01T00:00:00Z, or from the first sample of a stream. */
#pragma once

#include <stdint.h>

enum {
    VDES_SLOTS_PER_FRAME = 2250
};

#define VDES_SLOT_SECONDS (60.0 / VDES_SLOTS_PER_FRAME)

/* The slot that holds an instant (see common/util/utc.h). */
int64_t vdes_slot_at(int64_t time);

/* The first whole nanosecond of a slot. */
int64_t vdes_slot_start(int64_t slot);

/* A slot's number in its frame, from 0 to 2249. */
int vdes_slot_number(int64_t slot);

/* The first slot with that number in its frame that starts at or after `time`. */
int64_t vdes_slot_next(int number, int64_t time);

/* The first sample of a slot, in a stream whose sample 0 starts slot 0. `lag`, unless NULL, gets
 * how long after the slot's start that sample is: at least 0 and less than 1 sample. At a whole
 * number of hertz this is exact for any slot whose sample fits the result. */
int64_t vdes_slot_sample(int64_t slot, double sample_rate, double *lag);
