/* The watch on the NAVTEX channels: a receiver for each, and a check on whether it is free. Its
 * only input is the radio's samples. */
#pragma once

#include "common/service/service.h"

typedef struct navtex_watch navtex_watch;

/* Opens the radio, starts listening and answers BUS_MONITOR_NAVTEX. */
navtex_watch *navtex_watch_create(service *owner, sc_error *err);

/* Stores the messages under way, as incomplete, and releases the watch; NULL is allowed. */
void navtex_watch_destroy(navtex_watch *self);
