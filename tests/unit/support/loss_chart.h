/* Draws loss against Es/N0 as SVG, in panels one above another. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum {
    LOSS_MAX_POINTS = 24
};

typedef struct {
    int panel;
    char name[40];
    double ideal_db; /* marked at 1 %, unless NAN */
    size_t count;
    double snr_db[LOSS_MAX_POINTS], loss[LOSS_MAX_POINTS]; /* each loss is above 0 */
} loss_curve;

/* Where a curve last falls through 1 %, or NAN. */
double loss_curve_threshold(const loss_curve *curve);

/* Writes the chart, from -1 to 14 dB and from 0.1 % up. Returns false if the file fails. */
bool loss_chart_write(const char *path, const char *const *titles, int panels,
                      const loss_curve *curves, size_t count);
