/* Complex baseband at NAVDAT_SAMPLE_RATE to frames, as a stream and with no hint of where the
 * signal starts, how strong it is or which mode it uses (M.2010-1 Annex 3, 4.1.3). */
#pragma once

#include <complex.h>

#include "proto/navdat/frame.h"

enum {
    NAVDAT_SHOWN_CELLS = 800
};

/* One frame that was found, decoded or not. Near their threshold the short codes of the narrow
 * channels can settle on a wrong codeword, so only a packet's CRC proves its bytes. */
typedef struct {
    navdat_frame frame;   /* `data` is meaningful only when `decoded` */
    bool signalled;       /* the mode and the TIS are known */
    bool decoded;         /* every codeword satisfies its parity checks */
    int64_t start_sample; /* counted from the first sample given to the demodulator */
    float snr_db;         /* in the occupied band */
    float mer_db;         /* of the data cells; of the known cells unless `decoded` */
    float ber;            /* before error correction; meaningful only when `decoded` */
    float offset_hz;      /* of the carrier */
    float clock_ppm;      /* of the sample clock; positive when it is fast */
    /* Some data cells from all over the frame, after equalisation: */
    float complex cells[NAVDAT_SHOWN_CELLS];
    int cell_count;
} navdat_reception;

typedef void (*navdat_reception_handler)(void *context, const navdat_reception *reception);

typedef struct navdat_demodulator navdat_demodulator;

/* Makes a demodulator that calls `handler` for each frame, in order. */
navdat_demodulator *navdat_demodulator_create(navdat_reception_handler handler, void *context);

/* Takes any number of samples. Those that are not finite count as zero. */
void navdat_demodulator_execute(navdat_demodulator *demodulator, const float complex *samples,
                                size_t count);

/* Ends the stream: decodes what is still held back, and drops a frame that is cut short. */
void navdat_demodulator_flush(navdat_demodulator *demodulator);

/* Forgets the signal and starts counting samples from zero. */
void navdat_demodulator_reset(navdat_demodulator *demodulator);

/* Releases a demodulator; NULL is allowed. */
void navdat_demodulator_destroy(navdat_demodulator *demodulator);
