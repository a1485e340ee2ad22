/* This process's counters and gauges, by name. A name may end with labels, as in
 * `name{key="value"}`, which never hold users' text. Only the loop's thread uses them. */
#pragma once

#include <jansson.h>

/* Adds to a counter, whose name ends in "_total". */
void metrics_count(const char *name, double amount);

/* Sets a gauge. */
void metrics_set(const char *name, double value);

/* All of them, as {name: number}, with the process's memory and processor time. */
json_t *metrics_snapshot(void);
