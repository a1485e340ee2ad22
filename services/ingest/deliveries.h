/* A message's progress on each bearer.
 *
 *     queued -> on_air -> sent -> confirmed
 *         \________\_____ failed or cancelled
 *
 * A state moves back only when the message's terms change: the new revision starts as queued. What
 * really went out wins: a file whose last frame was already with the transmitter when it was
 * cancelled goes on from cancelled to sent. */
#pragma once

#include "common/service/service.h"

/* A message's BUS_DELIVERY_ORDERED for each of its bearers, were it to start now or as planned. */
json_t *deliveries_orders(db *store, int64_t message, int64_t now);

/* Chooses the message's bearers, unless it names them, and finds whether each can carry it in time,
 * and how long a sending takes on NAVDAT. */
bool deliveries_settle(const service *self, int64_t message, int64_t now, int64_t *on_navdat,
                       sc_error *err);

/* Queues the message's present revision on each of its bearers, and tells mux. */
void deliveries_order(const service *self, int64_t message, int64_t now);

/* Asks mux for one more sending, now. */
void deliveries_repeat(db *store, int64_t message, int64_t now);

/* Stops a message on every bearer. Deliveries that are not yet sent get `state` and `reason`,
 * unless `state` is NULL. */
void deliveries_withdraw(db *store, int64_t message, const char *state, const char *reason,
                         int64_t now);

/* Takes a BUS_DELIVERY_REPORT; the context is the service. */
void deliveries_take_report(void *context, const json_t *report, int64_t time);

/* Starts the metrics of deliveries at zero. */
void deliveries_open_metrics(void);
