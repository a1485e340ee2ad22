/* Checks the whole audit trail, a slice at a time between the loop's other work: at the start,
 * every hour and on request. The alarm audit_broken follows what it finds. */
#pragma once

#include "services/api/chain.h"
#include "services/api/exchange.h"

typedef struct verifier verifier;

/* Starts the first check. */
verifier *verifier_create(service *station, chain *trail);

/* Fails the requests that wait, and any that come later. */
void verifier_close(verifier *self);

/* Releases a verifier that was closed. */
void verifier_destroy(verifier *self);
