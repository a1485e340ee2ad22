/* The commands under way to one peer: resent when it reconnects, failed when they time out.
 * Services reach this through bus_call. */
#pragma once

#include "common/service/bus.h"

typedef struct caller caller;

/* `dealer` is connected to the peer; `watch` hears each of its handshakes. `peer` is borrowed. */
caller *caller_create(loop *events, const char *peer, void *dealer, void *watch);

/* See bus_call. */
void caller_call(caller *calls, envelope *command, int64_t timeout, bus_handler handler,
                 void *context);

/* Fails every command under way. */
void caller_abandon(caller *calls);

/* Releases a caller that has nothing under way. */
void caller_destroy(caller *calls);
