/* Bearer tokens: the administrator's, and those issued to users and machines. */
#pragma once

#include "services/api/exchange.h"

/* Issues the administrator's token into admin.token, and revokes the last one, unless that file
 * already holds it. */
bool tokens_provide_admin(db *store, int64_t now, sc_error *err);

/* The routes under /tokens. */
void tokens_create(exchange *asked);
void tokens_list(exchange *asked);
void tokens_get(exchange *asked);
void tokens_revoke(exchange *asked);
