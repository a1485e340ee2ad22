/* A message's progress on each bearer.
 *
 *     queued -> on_air -> sent -> confirmed
 *         \________\_____ failed or cancelled
 *
 * A state never moves back. What really went out wins: a file whose last frame was already with the
 * transmitter when it was cancelled goes on from cancelled to sent. */
#pragma once

#include "common/service/service.h"

/* Queues a message on the order's bearer, and tells mux. Takes `order`. */
void deliveries_order(db *store, int64_t message, json_t *order, int64_t airtime, int64_t now);

/* Stops a message on every bearer. Deliveries that are not yet sent get `state` and `reason`. */
void deliveries_withdraw(db *store, int64_t message, const char *state, const char *reason,
                         int64_t now);

/* Takes a BUS_DELIVERY_REPORT; the context is the service. */
void deliveries_take_report(void *context, const json_t *report, int64_t time);
