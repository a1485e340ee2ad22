#include "common/service/follower.h"

#include <string.h>

#include "common/service/log.h"
#include "common/service/metrics.h"
#include "common/service/outbox.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/utc.h"

/* Wake-ups can be lost, so it also asks unprompted. */
#define POLL_PERIOD (500 * NS_PER_MS)
#define PULL_TIMEOUT (5 * NS_PER_S)

static const char *const MIGRATIONS[] = {
    "CREATE TABLE event_positions (peer TEXT PRIMARY KEY, origin TEXT NOT NULL,"
    " after INTEGER NOT NULL)",
    NULL,
};

struct follower {
    bus *link;
    db *store;
    const char *name;
    const char *peer;
    const event_handler *handlers;
    loop_handler caught_up;
    void *context;
    loop_timer *timer;
    bool pulling;
    bool woken; /* since the pull under way was sent */
};

bool follower_open(db *store, sc_error *err)
{
    return db_migrate(store, "follower", MIGRATIONS, err);
}

static bool apply(follower *self, const json_t *pulled)
{
    const json_t *events = json_object_get(pulled, "events"), *event = NULL;
    if (!json_array_size(events))
        return true;
    db_begin(self->store);
    for (size_t i = 0; i < json_array_size(events); i++) {
        event = json_array_get(events, i);
        for (const event_handler *each = self->handlers; each->type; each++)
            if (strcmp(each->type, json_text(event, "type")) == 0)
                each->handle(self->context, json_object_get(event, "body"),
                             json_int(event, "time"));
    }
    db_run(self->store, "INSERT OR REPLACE INTO event_positions VALUES (?, ?, ?)",
           db_text(self->peer), db_text(json_text(pulled, "origin")),
           db_int(json_int(event, "seq")));
    sc_error err;
    if (!db_commit(self->store, &err)) {
        log_failure("events.not_stored", &err);
        return false;
    }
    metrics_count("events_taken_total", (double)json_array_size(events));
    return true;
}

static void pulled(void *context, const envelope *reply)
{
    follower *self = context;
    self->pulling = false;
    if (reply->error.kind || !apply(self, reply->body))
        return;
    bool more = json_flag(reply->body, "more");
    if (self->woken || more)
        loop_timer_set(self->timer, 0);
    if (self->caught_up && !more)
        self->caught_up(self->context);
}

static void pull(void *context)
{
    follower *self = context;
    if (self->pulling)
        return;
    json_t *body =
        db_object(self->store, "SELECT origin, after FROM event_positions WHERE peer = ?",
                  db_text(self->peer));
    sc_error err;
    if (!db_check(self->store, &err)) { /* never start again from zero by mistake */
        log_failure("events.no_position", &err);
        json_decref(body);
        return;
    }
    envelope *command = envelope_create(OUTBOX_PULL, body);
    json_object_set_new(command->body, "follower", json_string(self->name));
    self->pulling = true;
    self->woken = false;
    bus_call(self->link, self->peer, command, PULL_TIMEOUT, pulled, self);
}

static void wake(void *context, const envelope *message)
{
    (void)message;
    follower *self = context;
    self->woken = true;
    pull(self);
}

follower *follower_create(bus *link, db *store, const char *name, const char *peer,
                          const event_handler *handlers, loop_handler caught_up, void *context)
{
    follower *self = mem_alloc(1, sizeof *self);
    *self = (follower){.link = link,
                       .store = store,
                       .name = name,
                       .peer = peer,
                       .handlers = handlers,
                       .caught_up = caught_up,
                       .context = context};
    self->timer = loop_every(bus_loop(link), POLL_PERIOD, pull, self);
    bus_subscribe(link, peer, OUTBOX_WAKE, wake, self);
    return self;
}

void follower_destroy(follower *self)
{
    free(self);
}
