/* Logging in and out, and changing one's own password. */
#pragma once

#include "services/api/exchange.h"

/* The routes under /session. */
void sessions_open(exchange *asked);
void sessions_get(exchange *asked);
void sessions_close(exchange *asked);
void sessions_change_password(exchange *asked);
