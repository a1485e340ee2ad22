/* Removes impulse noise from a block of a noise-like signal, such as OFDM. */
#pragma once

#include <complex.h>

/* Zeroes each sample whose power is over 16 times the mean of the block's ordinary samples. */
void blanker_execute(float complex *samples, int count);
