/* Decides on a request from its head alone, before any of its body is read. */
#pragma once

#include "services/api/exchange.h"

/* Finds the route, the actor and the parameters, or responds with a refusal. The path and the
 * query are as the client sent them. */
void admission_decide(exchange *asked, const char *method, const char *path, const char *query);

/* Whether the request announces a body. */
bool admission_has_body(const exchange *asked);

/* Whether the route takes a body of that size. */
bool admission_check_size(const exchange *asked, uint64_t size, sc_error *err);
