/* A test signal like OFDM: carriers 41.67 Hz apart at 48 kHz, with random phases each symbol. */
#pragma once

#include <complex.h>
#include <stddef.h>

/* A new array of mean power 1. The carriers are centred on carrier number `centre`. */
float complex *multitone_create(int carriers, int centre, size_t count);
