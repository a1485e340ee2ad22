/* Raises and clears the alarms service_down and disk_low. */
#pragma once

#include "common/service/service.h"

typedef struct watchdog watchdog;

/* Starts watching. */
watchdog *watchdog_create(service *station);

/* Releases it once the bus has abandoned its calls. */
void watchdog_destroy(watchdog *self);
