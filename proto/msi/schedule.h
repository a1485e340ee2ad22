/* When a station may use a shared channel: always, or in time slots that repeat from 00:00 UTC
 * (M.2010-1 Annex 1). */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "common/util/error.h"

enum {
    MSI_MAX_SLOTS = 48
};

/* {0} is continuous. */
typedef struct {
    int64_t period; /* divides a day */
    size_t count;
    struct {
        int64_t start, end; /* within the period, in order, apart */
    } slots[MSI_MAX_SLOTS];
} msi_schedule;

/* Reads "continuous", or "every PERIOD at START for LENGTH" with more ", at START for LENGTH".
 * Each is a duration in whole seconds; START may also be HH:MM or HH:MM:SS. */
bool msi_schedule_parse(const char *text, msi_schedule *schedule, sc_error *err);

/* Finds the slot that holds `time`, or else the next one. Slots that touch count as one. A
 * continuous schedule has one slot, from `time` to INT64_MAX. */
void msi_schedule_slot(const msi_schedule *schedule, int64_t time, int64_t *start, int64_t *end);

/* Frames of length `frame` start on its multiples and lie wholly in a slot. Returns when the last
 * of `count` such frames from `from` on would end; any time past `limit` if it is later still. */
int64_t msi_schedule_finish(const msi_schedule *schedule, int64_t from, int64_t frame,
                            int64_t count, int64_t limit);
