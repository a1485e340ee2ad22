/* Joins the store to the radio: feeds the engines, and stores what they report. See
 * docs/vdes-station.md. */
#pragma once

#include "common/service/service.h"
#include "services/vde/transfers.h"

typedef struct shore shore;

/* Adds the inbox, commands and timers to the service, and opens the radio. */
shore *shore_start(service *owner, transfers *queue, sc_error *err);

/* Stores the last news, which calls the hooks, and releases everything; NULL is allowed. */
void shore_stop(shore *self);
