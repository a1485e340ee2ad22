/* The NAVTEX transmitters: they key the bits that mux issues, each frame at its instant. */
#pragma once

#include "common/service/service.h"

typedef struct exciters exciters;

/* Opens one on each channel, and starts taking frames. */
exciters *exciters_create(service *owner, sc_error *err);

/* Releases them; NULL is allowed. */
void exciters_destroy(exciters *self);
