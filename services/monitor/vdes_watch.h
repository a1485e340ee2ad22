/* The watch on VDE's upper leg and both ASM channels. It decodes on a thread of its own. */
#pragma once

#include "common/service/service.h"

typedef struct vdes_watch vdes_watch;

/* Starts listening, and answering BUS_MONITOR_VDES. */
vdes_watch *vdes_watch_create(service *owner, sc_error *err);

/* Finishes the blocks that wait, and releases it; NULL is allowed. */
void vdes_watch_destroy(vdes_watch *self);
