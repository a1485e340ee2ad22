/* The people who log in with a password. */
#pragma once

#include "services/api/exchange.h"

/* The routes under /users. */
void users_create(exchange *asked);
void users_list(exchange *asked);
void users_get(exchange *asked);
void users_change(exchange *asked);
void users_delete(exchange *asked);
