/* The messages that a person must look at: distress, and whatever is stuck. */
#pragma once

#include "common/service/service.h"

/* Brings their alarms up to date. Call it in a transaction. */
void attention_review(const service *self, int64_t now);

/* Sets the gauges of how many messages are in each state. */
void attention_count(db *store);
