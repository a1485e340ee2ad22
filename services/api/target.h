/* A request's target, read strictly from the text that the client sent. */
#pragma once

#include <jansson.h>

#include "common/util/error.h"

/* Whether a path, still percent-encoded, fits a pattern such as "/messages/{id}/content". */
bool target_matches(const char *pattern, const char *path);

/* Adds to `values` each {name} of a pattern that the path fits. */
bool target_read_path(const char *pattern, const char *path, json_t *values, sc_error *err);

/* Adds a query's parameters to `values` as text. `names` lists those allowed, ended by NULL, and
 * may be NULL. Only & separates them and + is a space. One that is unknown, repeated, badly
 * encoded, not UTF-8 or holds a NUL is refused by name. */
bool target_read_query(const char *query, const char *const *names, json_t *values, sc_error *err);
