/* Decides on a request from its head alone, before any of its body is read. */
#pragma once

#include "services/api/exchange.h"

/* Finds the route, the actor and the parameters, or responds with a refusal. The path and the
 * query are as the client sent them. */
void admission_decide(exchange *asked, const char *method, const char *path, const char *query);

/* Finds the actor as of now and checks its rights, or responds with a refusal. Call it again after
 * a wait, in which they may have been withdrawn. */
bool admission_confirm(exchange *asked);

/* Whether the actor of a response that is still going out has since lost the right to it. */
bool admission_has_lapsed(const exchange *asked);

/* Whether the request announces a body. */
bool admission_has_body(const exchange *asked);

/* Whether the route takes a body of that size. */
bool admission_check_size(const exchange *asked, uint64_t size, sc_error *err);
