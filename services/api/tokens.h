/* Who is asking: bearer tokens, of which only the SHA-256 is stored. */
#pragma once

#include "common/service/db.h"

/* Issues the administrator's token into admin.token, and revokes the last one, unless that file
 * already holds a token of this station. */
bool tokens_provide_admin(db *store, int64_t now, sc_error *err);

/* The actor, {"name", "token"}, that an Authorization header stands for; "token" is the token's
 * id. NULL with ERROR_FORBIDDEN if it stands for none. `header` may be NULL. */
json_t *tokens_authenticate(db *store, const char *header, sc_error *err);
