/* Looks for the sync word (M.2092-1 Annex 2, 1.2.3.2) at every sample of a buffer.
 *
 * A sample's score is the share of the energy of the 27 symbols from there that a sync word
 * explains, at the best of a few carrier offsets. It runs from 0 to 1 at any level. */
#pragma once

#include <complex.h>

#include "proto/vdes/link.h"

typedef struct vdes_search vdes_search;

/* Makes a search for a buffer of `capacity` samples. */
vdes_search *vdes_search_create(const vdes_channel *channel, size_t capacity);

/* Releases it; NULL is allowed. */
void vdes_search_destroy(vdes_search *search);

/* Starts on an empty buffer. */
void vdes_search_reset(vdes_search *search);

/* Scores what is new among the buffer's `count` samples. Returns how many now have a score. */
size_t vdes_search_execute(vdes_search *search, const float complex *samples, size_t count);

/* Whether a sync word may start at a sample, whose neighbours have scores too. If so, `fraction`
 * gets the time from there to its first symbol, within half a sample. */
bool vdes_search_peak(const vdes_search *search, size_t sample, double *fraction);

/* Follows the buffer when its first `count` samples, all with scores, are dropped. */
void vdes_search_drop(vdes_search *search, size_t count);

/* Whether some link of a channel starts with that sync word. */
bool vdes_search_expects(const vdes_channel *channel, vdes_sync sync);
