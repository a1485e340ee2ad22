/* Reads the sync word and link ID together (M.2092-1 Annex 2, 1.2.3.2 to 1.2.3.4), by matching
 * every ID at every carrier offset. A score is the share of their energy that a match explains. */
#pragma once

#include "proto/vdes/rx/filter.h"

enum {
    VDES_PREAMBLE_GUESSES = 3
};

/* Between the offsets that are matched, in cycles a symbol. */
#define VDES_PREAMBLE_SPACING (1.0 / (8 * VDES_HEADER_SYMBOLS))

typedef struct {
    const vdes_link *link;
    float score;
    double frequency; /* cycles a symbol */
} vdes_guess;

typedef struct {
    float score;  /* of the best ID of all 64 */
    bool certain; /* noise does not score so well */
    bool known;   /* that ID is one of the channel's links */
    size_t guess_count;
    vdes_guess guesses[VDES_PREAMBLE_GUESSES]; /* the links worth trying, best first */
} vdes_preamble;

typedef struct vdes_preamble_reader vdes_preamble_reader;

/* Makes a reader. The filter must outlive it. */
vdes_preamble_reader *vdes_preamble_reader_create(const vdes_channel *channel,
                                                  const vdes_filter *filter);

/* Releases it; NULL is allowed. */
void vdes_preamble_reader_destroy(vdes_preamble_reader *reader);

/* Reads the preamble whose first symbol is at `time`. Returns false if there seems to be none. */
bool vdes_preamble_read(const vdes_preamble_reader *reader, const float complex *samples,
                        double time, vdes_preamble *preamble);
