/* The latest events, as the text of server-sent events. All listeners read this one copy, each
 * from its own place, so a slow one costs nothing but its place. */
#pragma once

#include <jansson.h>

#include "common/util/buffer.h"
#include "common/util/error.h"

enum {
    EVENT_LOG_COUNT = 1 << 15,
    EVENT_LOG_BYTES = 4 << 20,
    EVENT_LOG_TYPES = 32,
    EVENT_READ_BYTES = 8 << 10,
};

typedef struct {
    const char *name;
    /* Telemetry: only the latest is kept, it has no id, and a listener must ask for it by name. */
    bool lossy;
} event_type;

typedef struct event_log event_log;

typedef struct {
    uint32_t types;  /* a bit for each that it wants */
    bool privileged; /* whether it may see restricted events */
    bool lost;       /* it is owed a reset */
    int64_t after;
    int64_t telemetry_after;
} event_reader;

/* `types` is borrowed, and ended by {0}. `run` starts every id, to tell them from another run's. */
event_log *event_log_create(const event_type *types, const char *run);

/* Releases it; NULL is allowed. */
void event_log_destroy(event_log *log);

/* Adds an event of one of the log's types, taking `data`. */
void event_log_add(event_log *log, const char *type, json_t *data, bool restricted);

/* Starts a reader of a comma list of types ("" for all but telemetry), after the event with the id
 * `after` ("" for the present). An id that the log cannot resume from earns a reset. */
bool event_log_open(const event_log *log, const char *types, const char *after,
                    event_reader *reader, sc_error *err);

/* Adds the reader's next events to `out`, stopping once it holds EVENT_READ_BYTES. */
void event_log_read(const event_log *log, event_reader *reader, buffer *out);

/* Adds a heartbeat, whose id is the reader's place. */
void event_log_heartbeat(const event_log *log, const event_reader *reader, int64_t now,
                         buffer *out);
