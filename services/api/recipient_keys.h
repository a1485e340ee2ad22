/* The one route that shows a secret. */
#pragma once

#include "services/api/exchange.h"

/* Adds a recipient's key. Unless the body brings the secret, it is made here and put in this one
 * response, so that it is in no reply that mux stores. */
void recipient_keys_add(exchange *asked);
