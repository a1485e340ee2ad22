/* A progress bar on standard error. It shows only on a terminal, once a job has taken a second. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "common/radio/sample_file.h"

typedef struct {
    const char *label;
    bool enabled;
    bool visible;
    int64_t started;
    int64_t next_draw;
} progress;

/* Starts timing a job. `label` is a word or two, and must outlive the bar. */
progress progress_start(const char *label);

/* Shows `done` seconds of signal out of `total`, which is 0 or less when it is not known. */
void progress_update(progress *bar, double done, double total);

/* Shows how far a reader has got. */
void progress_update_reader(progress *bar, const sample_reader *reader);

/* Wipes the bar: call it before printing a line, and at the end. An update brings it back. */
void progress_clear(progress *bar);
