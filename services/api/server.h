/* The HTTP server: libmicrohttpd, driven by the service's own loop. */
#pragma once

#include "services/api/exchange.h"

typedef struct server server;

/* Starts answering at api.listen. */
server *server_create(service *station, logbook *book, sc_error *err);

/* Sends the responses that are ready and closes every connection; NULL is allowed. The bus must
 * have abandoned its calls and the logbook be closed, so that no connection is suspended. */
void server_destroy(server *self);
