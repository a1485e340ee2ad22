/* The alerts that an index links to. Each is fetched once, and again when its entry changes. */
#pragma once

#include "services/ingest/feeds/take.h"

typedef struct links links;

/* Records a slice of the links of the index that came from `base`, in place of the last index's,
 * and marks in `chosen` the entries that must be taken as they stand. Call it in a transaction. */
void links_record(source *from, const reading *read, const char *base, bool *chosen,
                  take_outcome *outcome);

/* Marks in `chosen` the entries whose link is still not fetched and that have content of their
 * own. */
void links_choose_stand_ins(source *from, const reading *read, bool *chosen);

/* How many entries have a link that is still not fetched, among those with or without content. */
int64_t links_missing(const source *from, bool with_content);

/* Starts fetching the links that are outstanding, a few at a time, and calls `done` when all have
 * been tried or time is up. NULL, with no call, if there is none. */
links *links_follow(source *from, take_outcome *outcome, loop_handler done, void *context);

/* Drops the fetches of a retired source. `done` is still called, perhaps at once. */
void links_abandon(links *self);

/* Releases it after `done`, and returns how long a server asked to be left alone. */
int64_t links_destroy(links *self);

/* A request for `url` under a source's rules. */
fetch_request links_request(const source *from, const char *url);
