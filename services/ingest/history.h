/* The record of what happened to each message. */
#pragma once

#include "common/service/db.h"

typedef struct {
    int64_t message; /* its seq */
    int64_t time;
    const char *event;
    const char *actor; /* each of these may be NULL */
    const char *bearer;
    const char *site;
    const json_t *detail;
} history_entry;

/* Adds an entry, and notes it for the audit trail. */
void history_add(db *store, history_entry entry);

/* The start of a query for entries as users see them. */
#define HISTORY_SELECT                                                                    \
    "SELECT time AS \"time:time\", event, actor, bearer, site, detail AS \"detail:json\"" \
    " FROM history"

/* A message's first and latest entries, oldest first. */
json_t *history_view(db *store, int64_t message);
