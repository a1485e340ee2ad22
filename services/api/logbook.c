#include "services/api/logbook.h"

#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/secret.h"
#include "common/util/utc.h"
#include "services/api/alarms.h"
#include "services/api/collector.h"
#include "services/api/verifier.h"
#include "services/api/watchdog.h"

#define HEARTBEAT_PERIOD (4500 * NS_PER_MS) /* streams are reviewed each second, so this is 5 s */
#define ANCHOR_PERIOD (500 * NS_PER_MS)

/* For telemetry, add a row with .lossy, and call logbook_tell from a bus_subscribe handler. */
static const event_type EVENT_TYPES[] = {
    {.name = "message"},
    {.name = "alarm"},
    {.name = "change"},
    {0},
};

/* The changes that any listener may hear of. All others are for administrators. */
static const char *const OPEN_CHANGES[] = {"settings.", "source.", "series."};

/* What follows `prefix` in `text`, or NULL. */
static const char *after_prefix(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

void logbook_tell(logbook *book, const char *type, json_t *data)
{
    event_log_add(book->events, type, data, false);
    stream_set_wake(book->listeners);
}

static void tell_later(const logbook *book, const char *type, json_t *data, bool restricted)
{
    json_array_append_new(book->untold, json_pack("{s:s, s:o, s:b}", "type", type, "data", data,
                                                  "restricted", restricted));
}

static void take_note(const logbook *book, const char *peer, const json_t *note, int64_t time)
{
    const char *action = json_text(note, "action"), *target = json_text(note, "target");
    const json_t *detail = json_object_get(note, "detail");
    chain_append(book->trail,
                 (chain_entry){time, peer, json_text(note, "actor"), action, target, detail});
    const char *step = after_prefix(action, "message.");
    if (step) {
        tell_later(book, "message",
                   json_pack("{s:s, s:s, s:o, s:s?}", "id", target, "event", step, "time",
                             json_time(time), "bearer", json_text_or(detail, "bearer", NULL)),
                   false);
    } else if (!after_prefix(action, "alarm.")) {
        bool restricted = true;
        for (size_t i = 0; i < COUNT_OF(OPEN_CHANGES); i++)
            restricted = restricted && !after_prefix(action, OPEN_CHANGES[i]);
        tell_later(book, "change", json_pack("{s:s, s:s}", "action", action, "target", target),
                   restricted);
    }
}

/* Takes the view of an alarm that was just raised or cleared, or NULL if none was. */
static void take_alarm(const logbook *book, const char *peer, const char *action, json_t *view,
                       int64_t time)
{
    if (!view)
        return;
    json_t *detail = json_pack("{s:s, s:s, s:s}", "kind", json_text(view, "kind"), "subject",
                               json_text(view, "subject"), "severity", json_text(view, "severity"));
    if (strcmp(action, ALARM_RAISED) == 0)
        json_object_set(detail, "text", json_object_get(view, "text"));
    chain_append(book->trail, (chain_entry){time, peer, "", action, json_text(view, "id"), detail});
    json_decref(detail);
    tell_later(book, "alarm", view, false);
}

static void take_event(void *context, const char *peer, const char *type, const json_t *body,
                       int64_t time)
{
    const logbook *book = context;
    db *store = book->station->store;
    bool raised = strcmp(type, ALARM_RAISED) == 0;
    if (strcmp(type, AUDIT_NOTED) == 0)
        take_note(book, peer, body, time);
    /* A service whose file was replaced may raise what it never cleared. */
    if (raised || strcmp(type, ALARM_CLEARED) == 0)
        take_alarm(book, peer, ALARM_CLEARED, alarms_clear(store, peer, body, time), time);
    if (raised)
        take_alarm(book, peer, ALARM_RAISED, alarms_raise(store, peer, body, time), time);
}

static void settle(void *context, bool committed)
{
    logbook *book = context;
    chain_settle(book->trail, committed);
    for (size_t i = 0; committed && i < json_array_size(book->untold); i++) {
        const json_t *each = json_array_get(book->untold, i);
        event_log_add(book->events, json_text(each, "type"),
                      json_incref(json_object_get(each, "data")), json_flag(each, "restricted"));
    }
    json_array_clear(book->untold);
    stream_set_wake(book->listeners);
}

static void write_anchor(void *context)
{
    logbook *book = context;
    book->anchor_failure.kind = ERROR_NONE;
    chain_write_anchor(book->trail, book->anchored, &book->anchor_failure);
}

static void anchor_written(void *context)
{
    logbook *book = context;
    book->anchoring = false;
    if (book->anchor_failure.kind)
        log_failure("audit.not_anchored", &book->anchor_failure);
}

/* The anchor follows the commit and never leads it, so a crash cannot look like a cut. */
static void anchor(void *context)
{
    logbook *book = context;
    chain_link head = chain_head(book->trail);
    if (book->anchoring || (head.seq == book->anchored.seq && !book->anchor_failure.kind))
        return;
    book->anchored = head;
    book->anchoring = true;
    worker_submit(book->station->thread, write_anchor, anchor_written, book);
}

logbook *logbook_create(service *station, sc_error *err)
{
    chain *trail =
        alarms_open(station->store, err) ? chain_open(station->store, ".", clock_utc(), err) : NULL;
    if (!trail)
        return NULL;
    char run[9];
    secret_text(run, sizeof run);
    loop *events = station->events;
    logbook *book = mem_alloc(1, sizeof *book);
    *book = (logbook){.station = station,
                      .trail = trail,
                      .events = event_log_create(EVENT_TYPES, run),
                      .listeners = stream_set_create(events, "listeners", LOGBOOK_MAX_LISTENERS),
                      .exports = stream_set_create(events, "exports at once", LOGBOOK_MAX_EXPORTS),
                      .collecting = collector_create(station, take_event, settle, book),
                      .verifying = verifier_create(station, trail),
                      .watching = watchdog_create(station),
                      .untold = json_array()};
    loop_every(events, ANCHOR_PERIOD, anchor, book);
    return book;
}

void logbook_close(logbook *book)
{
    if (!book)
        return;
    stream_set_close(book->listeners);
    stream_set_close(book->exports);
    verifier_close(book->verifying);
}

void logbook_destroy(logbook *book)
{
    if (!book)
        return;
    book->anchored = chain_head(book->trail);
    write_anchor(book);
    anchor_written(book);
    watchdog_destroy(book->watching);
    verifier_destroy(book->verifying);
    collector_destroy(book->collecting);
    stream_set_destroy(book->exports);
    stream_set_destroy(book->listeners);
    event_log_destroy(book->events);
    chain_close(book->trail);
    json_decref(book->untold);
    free(book);
}

typedef struct {
    const event_log *events;
    event_reader reader;
    int64_t next_beat; /* 0 before the first */
} listener;

static stream_step give_events(void *state, buffer *out)
{
    listener *each = state;
    if (!each->next_beat)
        buffer_printf(out, "retry: 2000\n\n");
    event_log_read(each->events, &each->reader, out);
    int64_t now = clock_steady();
    if (now >= each->next_beat) {
        event_log_heartbeat(each->events, &each->reader, clock_utc(), out);
        each->next_beat = now + HEARTBEAT_PERIOD;
    }
    return STREAM_MORE;
}

void logbook_listen(exchange *asked)
{
    /* A browser that reconnects repeats the address, so its header is the newer of the two. */
    const char *after = exchange_header(asked, "Last-Event-ID");
    listener added = {.events = asked->book->events};
    sc_error err;
    if (!event_log_open(added.events, json_text(asked->parameters, "types"),
                        after && *after ? after : json_text(asked->parameters, "after"),
                        &added.reader, &err)) {
        exchange_fail(asked, &err);
        return;
    }
    added.reader.privileged = scopes_allow(asked->actor, SCOPE_ADMINISTER);
    if (stream_respond(asked->book->listeners, asked, "text/event-stream", give_events,
                       mem_copy(&added, sizeof added)))
        exchange_add_header(asked, "X-Accel-Buffering", "no"); /* for a proxy in front */
}
