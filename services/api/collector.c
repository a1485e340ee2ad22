#include "services/api/collector.h"

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/station/station.h"

#define PACE (50 * NS_PER_MS)
#define POLL_PERIOD NS_PER_S /* wake-ups can be lost */
#define PULL_TIMEOUT (5 * NS_PER_S)

typedef struct {
    collector *owner;
    const char *name;
    bool wanted; /* it may have something new */
    bool pulling;
    bool storeless;
    json_t *pulled; /* a reply that is not yet stored */
} peer;

struct collector {
    service *station;
    collector_take take;
    collector_settle settle;
    void *context;
    loop_timer *timer;
    int64_t rested_at; /* when the next commit may come */
    size_t count;
    peer peers[];
};

static void schedule(const collector *self)
{
    loop_timer_set(self->timer, self->rested_at - clock_steady());
}

static void take_reply(void *context, const envelope *reply)
{
    peer *from = context;
    from->pulling = false;
    from->storeless = reply->error.kind == ERROR_NOT_FOUND;
    if (!reply->error.kind && json_array_size(json_object_get(reply->body, "events")))
        from->pulled = json_incref(reply->body);
    if (from->pulled)
        loop_timer_set(from->owner->timer, 0);
    else if (from->wanted)
        schedule(from->owner);
}

static void pull(peer *from)
{
    const service *station = from->owner->station;
    json_t *body =
        db_object(station->store, "SELECT origin, after FROM event_positions WHERE peer = ?",
                  db_text(from->name));
    sc_error err;
    from->wanted = false;
    if (!db_check(station->store, &err)) { /* never start again from zero by mistake */
        log_failure("events.no_position", &err);
        json_decref(body);
        return;
    }
    envelope *asking = envelope_create(OUTBOX_PULL, body);
    json_object_set_new(asking->body, "follower", json_string(station->name));
    from->pulling = true;
    bus_call(station->link, from->name, asking, PULL_TIMEOUT, take_reply, from);
}

/* Returns whether the peer has more than it gave. */
static bool apply(const collector *self, peer *from)
{
    const json_t *events = json_object_get(from->pulled, "events"), *event = NULL;
    for (size_t i = 0; i < json_array_size(events); i++) {
        event = json_array_get(events, i);
        self->take(self->context, from->name, json_text(event, "type"),
                   json_object_get(event, "body"), json_int(event, "time"));
    }
    db_run(self->station->store, "INSERT OR REPLACE INTO event_positions VALUES (?, ?, ?)",
           db_text(from->name), db_text(json_text(from->pulled, "origin")),
           db_int(json_int(event, "seq")));
    bool more = json_flag(from->pulled, "more");
    from->wanted = from->wanted || more;
    json_decref(from->pulled);
    from->pulled = NULL;
    return more;
}

static void store_pulled(collector *self)
{
    bool behind = false;
    db_begin(self->station->store);
    for (size_t i = 0; i < self->count; i++)
        if (self->peers[i].pulled)
            behind |= apply(self, &self->peers[i]);
    sc_error err;
    bool committed = db_commit(self->station->store, &err);
    if (!committed)
        log_failure("events.not_stored", &err);
    self->settle(self->context, committed);
    self->rested_at = clock_steady() + (!committed ? POLL_PERIOD : behind ? 0 : PACE);
}

static void advance(void *context)
{
    collector *self = context;
    for (size_t i = 0; i < self->count; i++)
        if (self->peers[i].pulled)
            store_pulled(self);
    if (clock_steady() < self->rested_at) {
        schedule(self);
        return;
    }
    for (peer *each = self->peers; each < self->peers + self->count; each++)
        if (each->wanted && !each->pulling)
            pull(each);
}

static void wake(void *context, const envelope *message)
{
    (void)message;
    peer *from = context;
    from->wanted = true;
    if (!from->pulled)
        schedule(from->owner);
}

static void poll_all(void *context)
{
    collector *self = context;
    for (size_t i = 0; i < self->count; i++)
        self->peers[i].wanted |= !self->peers[i].storeless;
    advance(self);
}

collector *collector_create(service *station, collector_take take, collector_settle settle,
                            void *context)
{
    size_t count = 0;
    while (STATION_SERVICES[count])
        count++;
    collector *self = mem_alloc(1, sizeof *self + count * sizeof(peer));
    *self = (collector){station, take, settle, context, .count = count};
    self->timer = loop_timer_create(station->events, advance, self);
    for (size_t i = 0; i < count; i++) {
        self->peers[i] = (peer){.owner = self, .name = STATION_SERVICES[i]};
        bus_subscribe(station->link, STATION_SERVICES[i], OUTBOX_WAKE, wake, &self->peers[i]);
    }
    loop_every(station->events, POLL_PERIOD, poll_all, self);
    return self;
}

void collector_destroy(collector *self)
{
    for (size_t i = 0; i < self->count; i++)
        json_decref(self->peers[i].pulled);
    free(self);
}
