/* Frames to complex baseband at NAVDAT_SAMPLE_RATE. */
#pragma once

#include <complex.h>

#include "proto/navdat/frame.h"

/* The RMS level of the output in every mode. The peaks stay below 1. */
#define NAVDAT_MODULATOR_RMS 0.25f

typedef struct navdat_modulator navdat_modulator;

/* Makes a modulator for all modes. */
navdat_modulator *navdat_modulator_create(void);

/* Modulates one frame. The samples depend on that frame alone, so any run of frames, with or
 * without gaps, keeps to the spectrum mask, and every site makes the same samples. */
void navdat_modulator_execute(navdat_modulator *modulator, const navdat_frame *frame,
                              float complex samples[NAVDAT_FRAME_SAMPLES]);

/* Releases a modulator; NULL is allowed. */
void navdat_modulator_destroy(navdat_modulator *modulator);
