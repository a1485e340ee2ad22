/* A source at work under one revision of its rules: its health, its alarms and when it is due. */
#pragma once

#include "common/service/fetch.h"
#include "services/ingest/feeds/reader.h"
#include "services/ingest/feeds/tray.h"

#define FEED_FAILING "feed_failing"
#define FEED_SILENT "feed_silent"
#define FEED_REFUSED "feed_refused"

/* What all sources share. */
typedef struct {
    service *host;
    fetcher *web;
    reader *examiner;
    loop_timer *scheduler; /* starts what is due, and follows changes to the rules */
} feed_tools;

typedef struct source {
    const feed_tools *tools;
    db *store;
    int64_t seq, revision, enabled_at;
    const char *name;
    json_t *rules;         /* with their defaults */
    json_t *health;        /* as source_health reads it; its instants are nanoseconds */
    json_t *before;        /* the health to go back to if the open transaction fails */
    int64_t due, saved_at; /* on the steady clock */
    void *poll;            /* the one under way, or NULL */
    bool asked;            /* someone wants a poll now */
    bool retired;          /* it was changed or deleted, or the station is stopping */
    tray *files;           /* for a folder, with a thread of its own to wait on the disk */
    worker *thread;
    struct source *next;
} source;

/* Makes or updates the tables of sources. */
bool source_open_tables(db *store, sc_error *err);

/* Loads a stored source; NULL if it cannot. */
source *source_load(const feed_tools *tools, int64_t seq);

/* Releases a source that has no poll under way. */
void source_destroy(source *self);

/* A transaction that also stores the source's health, or undoes changes to it. */
void source_begin(source *self);
bool source_commit(source *self, sc_error *err);

/* Adds to one of the health's counts. */
void source_count(source *self, const char *name, size_t amount);

/* Notes among the recent problems why an entry or file made no message. */
void source_note(source *self, const char *entry, const char *cause, const char *reason);

/* Raises the feed_refused alarm, or with an empty reason clears it. Call it in a transaction. */
void source_set_refusing(source *self, const char *reason);

/* Ends a poll, which failed if `failure` has a kind, and sets the next no sooner than `wait`. */
void source_end_poll(source *self, const sc_error *failure, int64_t wait);

/* Raises or clears the feed_silent alarm. */
void source_check_silence(source *self, int64_t now);

/* Clears every alarm of the source with that name. */
void source_clear_alarms(db *store, const char *name, int64_t now);

/* The pause before the next poll, after so many failures in a row. */
int64_t source_pause(int64_t interval, int64_t failures);

/* A source's health as users read it. */
json_t *source_health(const json_t *health, bool enabled, bool polling);

/* The `state` of that health. */
const char *source_state(const source *self);
