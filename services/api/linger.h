/* Closing a socket with unread input resets the connection, and a client that is still sending
 * would never see why it was refused. So its input is read and dropped for a while first. */
#pragma once

#include "common/service/loop.h"

typedef struct linger_set linger_set;

/* Makes an empty set of lingering sockets. */
linger_set *linger_create(loop *events);

/* Keeps a socket open, though its owner closes `fd`, until the client closes it or time is up. */
void linger_add(linger_set *set, int fd);

/* Closes them all; NULL is allowed. */
void linger_destroy(linger_set *set);
