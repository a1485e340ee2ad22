/* Follows a burst's timing, phase and gain, and measures its noise. Each is a smooth curve fitted
 * to the whole burst, so there is no loop to settle or slip. A symbol that is not known counts as
 * the mean of the points, each weighed by its probability. */
#pragma once

#include "proto/vdes/rx/carrier.h"
#include "proto/vdes/rx/curve.h"
#include "proto/vdes/rx/filter.h"

/* The most that the fitted timing strays, in samples. */
enum {
    VDES_TRACK_SLACK = 2 * VDES_RECEIVER_OVERSAMPLING
};

/* The caller fills the first five fields. */
typedef struct {
    const vdes_filter *filter;
    const vdes_link *link;
    const float complex *samples; /* at a level that gives the data a gain near 1 */
    double time;                  /* of symbol 0, in samples */
    float noise;                  /* its power in a symbol */
    vdes_curve delay;             /* in symbols */
    vdes_curve phase;             /* in radians */
    vdes_curve gain;              /* of the data */
} vdes_track;

/* Whether a symbol is lost in a gap or under something far stronger. */
bool vdes_track_is_erased(float complex symbol);

/* Sets the curves to a steady carrier. */
void vdes_track_start(vdes_track *track, const vdes_carrier *carrier);

/* Improves the fit by one step. `sent` has the first `known` symbols. With `hold_phase`, the phase
 * stays as it is. */
void vdes_track_improve(vdes_track *track, const float complex *sent, size_t known,
                        bool hold_phase);

/* The soft channel bits of the data. */
void vdes_track_demap(const vdes_track *track, float *soft);

/* The fitted carrier's mean frequency, in cycles a symbol. */
double vdes_track_frequency(const vdes_track *track);

/* The fitted instant of a symbol, in samples. */
double vdes_track_time(const vdes_track *track, size_t symbol);

/* The mean power of the data's gain, and of all that differs from the symbols that were sent. */
void vdes_track_measure(const vdes_track *track, const float complex *sent, double *signal,
                        double *rest);
