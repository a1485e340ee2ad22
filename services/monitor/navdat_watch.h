/* The watch on 500 kHz: a ship's NAVDAT receiver, and a check on whether the channel is free
 * (M.2010-1 Annex 2, 1.3.8). Its input is the radio's samples, and keys from mux. */
#pragma once

#include "common/service/service.h"

typedef struct navdat_watch navdat_watch;

/* Opens the radio, starts listening and answers BUS_MONITOR_GET. */
navdat_watch *navdat_watch_create(service *owner, sc_error *err);

/* Stores the last reading and releases the watch; NULL is allowed. */
void navdat_watch_destroy(navdat_watch *self);
