/* The HTTP server: libmicrohttpd, driven by the service's own loop. */
#pragma once

#include "services/api/identity.h"

typedef struct server server;

/* Starts answering at api.listen. */
server *server_create(service *station, logbook *book, sc_error *err);

/* Sends the responses that are ready and closes every connection; NULL is allowed. The bus must
 * have abandoned its calls and the logbook be closed, so that no connection is suspended. */
void server_destroy(server *self);

typedef struct {
    char text[64];
} server_peer;

/* The address that a request came from; and the same for counting, where IPv6 goes by its /64. */
server_peer server_address(const exchange *asked);
server_peer server_network(const exchange *asked);

/* The users, tokens and sessions of the server that took a request. */
identity *server_identity(const exchange *asked);
