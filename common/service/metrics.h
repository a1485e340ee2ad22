/* This process's counters and gauges, by name. A name may end with labels, as in
 * `name{key="value"}`, which never hold users' text. Only the loop's thread uses them.
 * Each needs a row in metric_list.c. */
#pragma once

#include <jansson.h>

/* Adds to a counter, whose name ends in "_total". */
void metrics_count(const char *name, double amount);

/* Sets a gauge. A value that is not finite removes it. */
void metrics_set(const char *name, double value);

/* Sets the gauge name{label="text"}. */
void metrics_set_by(const char *name, const char *label, const char *text, double value);

/* Adds a duration to the histogram name{label="text"}. NAN adds nothing, but makes it exist. */
void metrics_observe(const char *name, const char *label, const char *text, double seconds);

/* All of them, as {name: number}, with the process's memory and processor time. */
json_t *metrics_snapshot(void);
