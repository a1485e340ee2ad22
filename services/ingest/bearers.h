/* The bearers that a message can ask for. A set of them is a bit mask. */
#pragma once

#include "common/service/service.h"

/* Reads a comma list; an empty one is the default. */
bool bearers_parse(const char *list, unsigned *set, sc_error *err);

/* The names in a set, as an array. */
json_t *bearers_to_json(unsigned set);

/* Whether the order's bearer can carry it in time, and how long one sending takes. */
bool bearers_admit(const service *self, const json_t *order, int64_t *airtime, sc_error *err);

/* The most bytes of a file that cannot be compressed that NAVDAT sends within `airtime`. */
size_t bearers_budget(const service *self, int64_t airtime, int64_t now);
