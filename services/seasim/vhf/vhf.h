/* seasim's VHF side. The loop takes the station's bursts and publishes what its antenna picks up;
 * the air and the ships are worked out on the service's worker thread, and belong to it. */
#pragma once

#include "common/service/service.h"
#include "services/seasim/ether.h"

typedef struct vhf vhf;

/* Makes it. `handler` is told the outcome of each burst. */
vhf *vhf_create(service *owner, ether_done_handler handler, void *context);

/* Cuts off the bursts that wait, and releases it; NULL is allowed. The worker must have stopped. */
void vhf_destroy(vhf *self);

/* Takes a SIMULATED_BURST; or returns false, leaving the ticket, if it is for no VDES carrier. */
bool vhf_add(vhf *self, const envelope *message, void *ticket);

/* Has the slots worked out that have passed, and returns the time until the next will have. */
int64_t vhf_advance(vhf *self, int64_t now);
