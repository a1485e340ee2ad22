/* What the routes do. */
#pragma once

#include "services/api/exchange.h"

/* Sends the route's command with the request's parameters, and responds with the reply. */
void relay_view(exchange *asked);

/* Likewise, with the body's JSON object beside the parameters, as {changes}. */
void relay_changes(exchange *asked);

/* As relay_changes, but responds 201. */
void relay_create(exchange *asked);

/* Likewise, with the body attached; responds 201 with the place of the first message made. */
void relay_upload(exchange *asked);

/* Likewise, and responds with the reply's attachment. */
void relay_download(exchange *asked);

/* Whether every service answers. */
void health_check(exchange *asked);

/* Each service's own status. */
void health_report(exchange *asked);

/* Their metrics, for Prometheus. */
void health_metrics(exchange *asked);

/* The console's page, or one of its files. */
void console_get(exchange *asked);

/* The OpenAPI document. */
void description_get(exchange *asked);

/* A transmitter, as one view of its site and its bearer. */
void transmitters_list(exchange *asked);
void transmitters_get(exchange *asked);
void transmitters_change(exchange *asked);

/* relay_view, if the transmitter exists. */
void transmitters_relay(exchange *asked);
