/* Estimates the channel on every cell of a frame from the cells whose content is known. */
#pragma once

#include "proto/navdat/phy/grid.h"

/* What is believed to have been sent. */
typedef struct {
    float complex cells[NAVDAT_MAX_CELLS];
    float trust[NAVDAT_MAX_CELLS]; /* from 0, unknown, to 1, certain */
} navdat_reference;

typedef struct {
    float complex gain[NAVDAT_MAX_CELLS];
    float noise;     /* the power in a cell of weight 1 */
    double window;   /* the lock's best window for these paths */
    double earliest; /* the delay of the first strong path, in samples */
} navdat_channel;

typedef struct navdat_estimator navdat_estimator;

/* Makes an estimator for a layout, which must outlive it. */
navdat_estimator *navdat_estimator_create(const navdat_cell_map *layout);

/* Fills `channel`, whose `noise` must hold a first guess. The window is within one guard interval
 * of the strongest path. */
void navdat_estimator_execute(navdat_estimator *estimator, const navdat_grid *grid,
                              const navdat_reference *reference, navdat_channel *channel);

/* Releases an estimator; NULL is allowed. */
void navdat_estimator_destroy(navdat_estimator *estimator);
