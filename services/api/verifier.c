#include "services/api/verifier.h"

#include <sys/queue.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/utc.h"
#include "services/api/alarms.h"
#include "services/api/logbook.h"

#define KIND "audit_broken"
#define SUBJECT "trail"
#define UNHURRIED_PAUSE (2 * NS_PER_MS) /* between slices, while nobody waits */

enum {
    SLICE = 250
};

typedef struct waiter {
    exchange *asked;
    int64_t round; /* the check that answers it: one that began after it asked */
    STAILQ_ENTRY(waiter) link;
} waiter;

struct verifier {
    db *store;
    chain *trail;
    loop_timer *timer;
    bool closed;
    bool running;
    int64_t round;
    chain_check check;
    STAILQ_HEAD(, waiter) waiting;
};

/* Further damage raises the alarm anew, so that it cannot hide behind an acknowledged one. */
static void update_alarm(db *store, const chain_check *check)
{
    char *text = mem_printf("The audit trail is broken in %lld place%s, first at entry %lld.",
                            (long long)check->faults, check->faults == 1 ? "" : "s",
                            (long long)check->first_bad);
    db_begin(store);
    if (!check->faults || alarms_stands_otherwise(store, KIND, text))
        alarm_clear(store, clock_utc(), KIND, SUBJECT);
    if (check->faults) {
        log_error("audit.broken", "{s:s}", "cause", text);
        alarm_raise(store, clock_utc(), KIND, SUBJECT, ALARM_CRITICAL, "%s", text);
    }
    sc_error err;
    if (!db_commit(store, &err))
        log_failure("alarm.not_stored", &err);
    free(text);
}

static json_t *verdict(const verifier *self)
{
    const chain_check *check = &self->check;
    chain_link head = chain_head(self->trail);
    json_t *fault = NULL;
    if (check->faults)
        fault = json_pack("{s:I, s:o}", "seq", (json_int_t)check->first_bad, "cause",
                          json_sprintf("entry %lld %s", (long long)check->first_bad, check->cause));
    return json_pack("{s:b, s:I, s:{s:I, s:s}, s:I, s:o?, s:o}", "intact", !check->faults,
                     "entries", (json_int_t)check->entries, "head", "seq", (json_int_t)head.seq,
                     "hash", head.hash, "faults", (json_int_t)check->faults, "first_bad", fault,
                     "checked_at", json_time(clock_utc()));
}

/* Answers those who wait for a round up to this one: with the failure, if there is one. */
static void answer_up_to(verifier *self, int64_t round, const sc_error *failure)
{
    for (waiter *next; (next = STAILQ_FIRST(&self->waiting)) && next->round <= round;) {
        STAILQ_REMOVE_HEAD(&self->waiting, link);
        if (failure)
            exchange_fail(next->asked, failure);
        else
            exchange_respond_json(next->asked, MHD_HTTP_OK, verdict(self));
        free(next);
    }
}

static void check_slice(void *context)
{
    verifier *self = context;
    if (!self->running) {
        self->check = chain_check_start();
        self->round++;
    }
    bool done = chain_check_some(self->trail, &self->check, SLICE);
    sc_error err;
    bool readable = db_check(self->store, &err);
    self->running = readable && !done;
    if (!readable) {
        log_failure("audit.not_checked", &err);
        if (err.kind != ERROR_UNAVAILABLE)
            alarm_raise(self->store, clock_utc(), KIND, SUBJECT, ALARM_CRITICAL,
                        "The audit trail cannot be read: %s.", err.text);
    } else if (done) {
        update_alarm(self->store, &self->check);
    }
    if (!self->running)
        answer_up_to(self, self->round, readable ? NULL : &err);
    int64_t pause = self->running ? UNHURRIED_PAUSE : NS_PER_HOUR;
    loop_timer_set(self->timer, STAILQ_EMPTY(&self->waiting) ? pause : 0);
}

verifier *verifier_create(service *station, chain *trail)
{
    verifier *self = mem_alloc(1, sizeof *self);
    *self = (verifier){.store = station->store, .trail = trail};
    STAILQ_INIT(&self->waiting);
    self->timer = loop_timer_create(station->events, check_slice, self);
    loop_timer_set(self->timer, 0);
    return self;
}

void verifier_close(verifier *self)
{
    sc_error err;
    error_fill(&err, ERROR_UNAVAILABLE, NULL, "the station is stopping");
    self->closed = true;
    answer_up_to(self, INT64_MAX, &err);
}

void verifier_destroy(verifier *self)
{
    free(self);
}

void trail_verify(exchange *asked)
{
    verifier *self = asked->book->verifying;
    waiter *added = mem_alloc(1, sizeof *added);
    *added = (waiter){.asked = asked, .round = self->round + 1};
    STAILQ_INSERT_TAIL(&self->waiting, added, link);
    if (self->closed)
        verifier_close(self);
    else
        loop_timer_set(self->timer, 0);
}
