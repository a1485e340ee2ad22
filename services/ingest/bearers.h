/* The bearers that a message can ask for. A set of them is a bit mask. Ingest works from its own
 * copy of each bearer's settings, so it takes messages in even while mux is down. */
#pragma once

#include "common/service/service.h"

/* Reads a comma list. An empty one is the empty set, which leaves the choice to the station. */
bool bearers_parse(const char *list, unsigned *set, sc_error *err);

/* The names in a set, as an array. */
json_t *bearers_to_json(unsigned set);

/* Takes a BUS_BEARER_CHANGED; the context is the service. */
void bearers_take_settings(void *context, const json_t *change, int64_t time);

/* Whether the order's bearer can carry it in time, and how long one sending takes. */
bool bearers_admit(const service *self, const json_t *order, int64_t *airtime, sc_error *err);

/* {bearer, airtime, text, changes}: what it would send of an order whose content is `text`. */
json_t *bearers_preview(const service *self, const json_t *order, json_t *text);

/* The most bytes of a file that cannot be compressed that NAVDAT sends within `airtime`. */
size_t bearers_budget(const service *self, int64_t airtime, int64_t now);
