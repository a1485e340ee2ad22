/* A source's rules, as the JSON object of those that were set. docs/feeds.md lists them. */
#pragma once

#include <jansson.h>

#include "common/service/config.h"
#include "proto/msi/priority.h"

/* The source that every station has, and its folder within the state folder. */
#define RULES_INBOX "inbox"

/* The rules with `changes` over them, each checked and in its stored form; null takes a rule back
 * to its default. `rules` is NULL for a new source. NULL, naming the rule, if one is refused. */
json_t *rules_change(const json_t *rules, const json_t *changes, sc_error *err);

/* The rules with a default for each one that has a default and is not set. */
json_t *rules_complete(const json_t *rules, const config *settings);

/* Every rule, null where it is not set, with credentials hidden. */
json_t *rules_show(const json_t *rules);

/* The rules that intake_begin takes, as text. */
json_t *rules_parameters(const json_t *rules);

/* A duration in nanoseconds; 0 if it is not set. */
int64_t rules_duration(const json_t *rules, const char *name);

/* The highest priority that the source's messages may have. */
msi_priority rules_max_priority(const json_t *rules);
