/* Every metric that a station exposes, with its meaning. */
#pragma once

typedef enum {
    METRIC_GAUGE,
    METRIC_COUNTER,
    METRIC_HISTOGRAM,
} metric_type;

typedef struct {
    const char *name;
    metric_type type;
    /* For a counter with no labels, the service in which it starts at zero, or "*" for
     * all. Otherwise NULL. */
    const char *zero_in;
    const char *help;
} metric_entry;

/* Ends with {0}. A metric that is not here is shown without help, which the tests refuse. */
extern const metric_entry METRIC_LIST[];
