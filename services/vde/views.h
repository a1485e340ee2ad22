/* What the API and the metrics show of the radio. */
#pragma once

#include "services/vde/manager.h"

/* Each carrier's state and counts. */
json_t *views_carriers(air *radio);

/* The last TDMA frames of each carrier. */
json_t *views_slots(air *radio, const manager *boards, int64_t now);

/* Adds what the radio and the engines have counted to the metrics. `counted`, an object that
 * starts empty, remembers what has been added. */
void views_count(air *radio, json_t *counted);
