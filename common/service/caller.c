#include "common/service/caller.h"

#include <sys/queue.h>

#include "common/service/clock.h"
#include "common/util/mem.h"
#include "common/util/secret.h"
#include "common/util/utc.h"

#define REVIEW_PERIOD (20 * NS_PER_MS)

enum {
    KEY_SIZE = 27
};

typedef struct call {
    envelope *command;
    int64_t expires; /* on the steady clock */
    bool queued;     /* on the present connection */
    bool ever_sent;
    bus_handler handler;
    void *context;
    TAILQ_ENTRY(call) link;
} call;

struct caller {
    const char *peer;
    void *dealer;
    void *watch;
    loop_timer *review;
    int64_t last_id;
    int64_t watched_frames;
    TAILQ_HEAD(, call) pending;
};

static void finish(caller *self, call *done, const envelope *reply)
{
    TAILQ_REMOVE(&self->pending, done, link);
    done->handler(done->context, reply);
    envelope_destroy(done->command);
    free(done);
}

static void give_up(caller *self, call *late)
{
    envelope *reply = envelope_reply_to(late->command);
    error_fill(&reply->error, ERROR_UNAVAILABLE, NULL,
               late->ever_sent ? "the %s service did not answer in time, so the request may or "
                                 "may not have been carried out"
                               : "the %s service is not running",
               self->peer);
    finish(self, late, reply);
    envelope_destroy(reply);
}

/* A new connection: whatever went down the old one may have been lost with it. */
static bool note_reconnection(caller *self)
{
    bool fresh = false;
    /* An event has two frames. The first connection has no old one before it. */
    while (zmq_recv(self->watch, NULL, 0, ZMQ_DONTWAIT) >= 0)
        fresh = ++self->watched_frames > 2;
    for (call *each = TAILQ_FIRST(&self->pending); fresh && each; each = TAILQ_NEXT(each, link))
        each->queued = false;
    return fresh;
}

static void try_to_send(caller *self, call *each)
{
    /* Noted any later, a connection would have the calls that are already on it sent twice. */
    if (!each->queued && note_reconnection(self))
        loop_timer_set(self->review, 0);
    each->queued = each->queued || envelope_send(each->command, self->dealer);
    each->ever_sent = each->ever_sent || each->queued;
}

static void take_replies(void *context)
{
    caller *self = context;
    for (envelope *reply; (reply = envelope_receive(self->dealer)); envelope_destroy(reply)) {
        call *each = TAILQ_FIRST(&self->pending);
        /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): it cannot follow TAILQ_REMOVE's relinking */
        while (each && each->command->id != reply->id)
            each = TAILQ_NEXT(each, link);
        if (each)
            finish(self, each, reply);
    }
}

static void review_calls(void *context)
{
    caller *self = context;
    take_replies(self);
    int64_t now = clock_steady();
    for (call *each = TAILQ_FIRST(&self->pending), *next; each; each = next) {
        next = TAILQ_NEXT(each, link);
        if (each->expires <= now)
            give_up(self, each);
        else
            try_to_send(self, each);
    }
    if (!TAILQ_EMPTY(&self->pending))
        loop_timer_set(self->review, REVIEW_PERIOD);
}

static void reconnected(void *context)
{
    note_reconnection(context);
    review_calls(context);
}

caller *caller_create(loop *events, const char *peer, void *dealer, void *watch)
{
    caller *self = mem_alloc(1, sizeof *self);
    *self = (caller){.peer = peer, .dealer = dealer, .watch = watch};
    self->review = loop_timer_create(events, review_calls, self);
    TAILQ_INIT(&self->pending);
    loop_watch_socket(events, dealer, take_replies, self);
    loop_watch_socket(events, watch, reconnected, self);
    return self;
}

void caller_call(caller *calls, envelope *command, int64_t timeout, bus_handler handler,
                 void *context)
{
    command->id = ++calls->last_id;
    command->deadline = clock_utc() + timeout;
    if (!command->key[0])
        secret_text(command->key, KEY_SIZE);
    call *added = mem_alloc(1, sizeof *added);
    *added = (call){.command = command,
                    .expires = clock_steady() + timeout,
                    .handler = handler,
                    .context = context};
    if (TAILQ_EMPTY(&calls->pending))
        loop_timer_set(calls->review, REVIEW_PERIOD);
    TAILQ_INSERT_TAIL(&calls->pending, added, link);
    try_to_send(calls, added);
}

void caller_abandon(caller *calls)
{
    for (call *each = TAILQ_FIRST(&calls->pending), *next; each; each = next) {
        next = TAILQ_NEXT(each, link);
        give_up(calls, each);
    }
}

void caller_destroy(caller *calls)
{
    zmq_socket_monitor(calls->dealer, NULL, 0);
    free(calls);
}
