/* Measures a signal's power while it is on, and the width of its band, in bounded memory. */
#pragma once

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    /* The mean of |sample|^2, without the gaps: moments 20 dB or more below the usual level.
     * It is 0 for digital silence. */
    double power;
    /* The width that holds the middle nine tenths of the energy, over 0.9. For a flat spectrum
     * such as OFDM's, that is the carriers times their spacing. */
    double bandwidth_hz;
} signal_measure;

typedef struct signal_meter signal_meter;

/* `real` says that the samples have no imaginary part, so only positive frequencies count. */
signal_meter *signal_meter_create(double sample_rate, bool real);

/* Releases a meter; NULL is allowed. */
void signal_meter_destroy(signal_meter *meter);

/* Takes the next samples, which must be finite. */
void signal_meter_execute(signal_meter *meter, const float complex *samples, size_t count);

/* Ends the stream and gives the result. */
signal_measure signal_meter_finish(signal_meter *meter);
