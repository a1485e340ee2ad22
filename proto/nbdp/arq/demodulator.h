/* Finds and reads mode A bursts. It keeps the strength of both tones, over a bit, for each
 * millisecond of the last two seconds and each of a few tunings. Times are in milliseconds from
 * the first sample, and a burst is named by the time of its end. */
#pragma once

#include <complex.h>

#include "proto/nbdp/arq/burst.h"

enum {
    ARQ_SAMPLES_PER_MS = 4,
    ARQ_BIT_MS = 10,
    ARQ_SIGNAL_MS = ARQ_BIT_MS * NBDP_SIGNAL_BITS,
    ARQ_BLOCK_MS = ARQ_BLOCK * ARQ_SIGNAL_MS,
    ARQ_CYCLE_MS = 450,
    ARQ_TUNINGS = 8,
    ARQ_PEAK_MS = 3, /* how long after its end a block is spotted */
};

typedef struct {
    int64_t end;
    int tuning;
} arq_fix;

typedef struct arq_demodulator arq_demodulator;

/* A demodulator at time 0. Release it with free(). */
arq_demodulator *arq_demodulator_create(void);

/* Takes a millisecond of samples. */
void arq_demodulator_execute(arq_demodulator *self,
                             const float complex samples[ARQ_SAMPLES_PER_MS]);

/* The latest end that can be read. */
int64_t arq_demodulator_now(const arq_demodulator *self);

/* Notes a time, past or to come, that holds a signal and so says nothing of the noise. */
void arq_demodulator_exclude(arq_demodulator *self, int64_t start, int64_t end);

/* Whether a block ended ARQ_PEAK_MS ago, at any tuning. If so, writes where, and plain decisions on
 * it and on the two cycles before. These are good only for comparing with a known call signal. */
bool arq_demodulator_spot(arq_demodulator *self, arq_fix *fix, arq_burst heard[ARQ_CALL_BLOCKS]);

/* Where `signals` signals fit best, between two corners of time and tuning. */
arq_fix arq_demodulator_search(const arq_demodulator *self, int signals, arq_fix low, arq_fix high);

/* Reads a burst; nothing unless every signal is beyond doubt. */
arq_burst arq_demodulator_read(arq_demodulator *self, int signals, arq_fix fix);

/* Eb/N0 of the bursts read lately. */
float arq_demodulator_ebn0_db(const arq_demodulator *self);

/* The offset of a tuning, which may be a fraction. */
float arq_tuning_hz(double tuning);
