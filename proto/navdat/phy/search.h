/* Looks for the sync symbol (M.2010-1 Annex 4, section 2) at every bandwidth and carrier offset. */
#pragma once

#include "proto/navdat/phy/layout.h"

enum {
    NAVDAT_SEARCH_HOP = 384 /* samples from one window to the next */
};

/* The best match in one window at one bandwidth. */
typedef struct {
    float margin; /* over the threshold; noise makes each further unit e times rarer */
    int start;    /* of the frame, from the start of the window */
    float offset_hz;
} navdat_sighting;

typedef struct navdat_search navdat_search;

/* Makes a search over one layout for each bandwidth. They must outlive it. */
navdat_search *navdat_search_create(const navdat_cell_map layouts[NAVDAT_BANDWIDTHS]);

/* Examines one window, as long as the useful part of a symbol. */
void navdat_search_execute(navdat_search *search, const float complex *window,
                           navdat_sighting sightings[NAVDAT_BANDWIDTHS]);

/* Releases a search; NULL is allowed. */
void navdat_search_destroy(navdat_search *search);
