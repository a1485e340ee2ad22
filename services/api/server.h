/* The HTTP server: libmicrohttpd, driven by the service's own loop. */
#pragma once

#include "common/service/service.h"

typedef struct server server;

/* Starts answering at api.listen. */
server *server_create(service *station, sc_error *err);

/* Sends the responses that are ready and closes every connection; NULL is allowed. The bus must
 * have abandoned its calls, so that no connection is suspended. */
void server_destroy(server *self);
