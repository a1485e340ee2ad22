/* A process's place on the ZeroMQ bus: its sockets, the commands that it sends and the telemetry
 * that it publishes or hears. Endpoints are local sockets in the folder `run`, relative to the
 * working directory, so that a deep state folder does not pass the length limit of their names. */
#pragma once

#include "common/service/envelope.h"
#include "common/service/loop.h"

typedef struct bus bus;

/* Gets a message that lasts only for the call. */
typedef void (*bus_handler)(void *context, const envelope *message);

/* Makes the ZeroMQ context. */
bus *bus_create(loop *events);

/* Fails the calls that are still under way, as if they had timed out, and refuses new ones. */
void bus_abandon_calls(bus *link);

/* Closes every socket; NULL is allowed. */
void bus_destroy(bus *link);

/* The loop that the bus runs on. */
loop *bus_loop(const bus *link);

/* Binds or connects a socket of a ZeroMQ `type` at run/NAME.ROLE. The bus closes it. */
void *bus_bind(bus *link, int type, const char *name, const char *role, sc_error *err);
void *bus_connect(bus *link, int type, const char *name, const char *role);

/* Sends a command to the service `peer`, taking it, and later calls `handler` exactly once with
 * the reply. The command waits for a peer that is down and goes again to one that restarted; it is
 * given a key if it has none, so it is carried out at most once. After `timeout` nanoseconds the
 * reply is an ERROR_UNAVAILABLE, and the command may or may not have been carried out. */
void bus_call(bus *link, const char *peer, envelope *command, int64_t timeout, bus_handler handler,
              void *context);

/* Starts publishing as `name`. */
bool bus_open_publisher(bus *link, const char *name, sc_error *err);

/* Publishes telemetry, taking it. A subscriber that is down or slow misses it. */
void bus_publish(bus *link, envelope *message);

/* Calls `handler` for each message of `type` that `peer` publishes. */
void bus_subscribe(bus *link, const char *peer, const char *type, bus_handler handler,
                   void *context);
