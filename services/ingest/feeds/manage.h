/* The commands that list, make, change and delete sources. */
#pragma once

#include "services/ingest/feeds/source.h"

/* The sources at work. They follow the stored ones at the scheduler's next turn. */
typedef struct {
    feed_tools tools;
    source *first;
    bool stale; /* the stored sources may have changed */
} feed_set;

/* Their context is the feed_set. */
extern const command MANAGE_COMMANDS[];

/* Makes the inbox's folder and, at the first start, its source. */
bool manage_open_inbox(db *store, sc_error *err);
