/* The open connections, and how long each may take. libmicrohttpd notices only complete silence;
 * this also ends a connection that trickles, and makes room when the server is full. A connection
 * is ended by shutting its socket down, which its owner then notices. Times are steady. */
#pragma once

#include <stddef.h>
#include <sys/queue.h>

#include "common/util/utc.h"

/* For a request's head, and as the head start of a body. */
#define CLIENT_PATIENCE (30 * NS_PER_S)

enum {
    CLIENT_SLOWEST_RATE = 500 /* bytes a second, on average */
};

typedef struct client client;

typedef struct {
    TAILQ_HEAD(, client) all; /* idle ones in the order in which they fell idle */
    size_t count;
    size_t room;
    void *owner; /* for client_owner */
} clients;

/* Starts an empty set. Beyond `room` connections, each new one ends the longest idle one. */
void clients_init(clients *set, size_t room);

/* Adds a connection, which is idle. */
client *clients_add(clients *set, int fd, int64_t now);

/* The owner of the connection's set. */
void *client_owner(const client *each);

/* Forgets a connection that has closed. */
void clients_remove(clients *set, client *gone);

/* The connection now waits for the head of a request. */
void clients_idle(clients *set, client *each, int64_t now);

/* The connection is now to move a body, in or out. */
void client_transfer(client *each, int64_t now);

/* Allows it the time for so many more bytes. */
void client_allow(client *each, size_t bytes);

/* The connection now waits for the station, which is no fault of its own. */
void client_hold(client *each);

/* Ends the connection now. */
void client_end(client *each);

/* Ends each connection whose time is up, and points out those that the client has left. */
void clients_sweep(clients *set, int64_t now);
