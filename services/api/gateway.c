#include "services/api/gateway.h"

#include <string.h>
#include <sys/queue.h>

#include "common/util/mem.h"

#define TIME_PER_MIB (NS_PER_S / 2)

enum {
    SMALL_PLACES = 64, /* as many as a service commits together */
    LARGE_PLACES = 1,
};

typedef struct lane lane;

typedef struct transfer {
    lane *lane;
    exchange *asked;
    envelope *message;
    transfer_handler then;
    bool urgent;
    int64_t queued_at;
    TAILQ_ENTRY(transfer) link;
} transfer;

struct lane {
    int free_places;
    loop_timer *later; /* starts the next once the last one's memory has been released */
    TAILQ_HEAD(, transfer) waiting;
};

struct gateway {
    lane small;
    lane large;
};

typedef struct gathering gathering;

typedef struct {
    gathering *whole;
    answer *slot;
} awaited;

struct gathering {
    exchange *asked;
    answers_handler then;
    void *context;
    size_t count;
    size_t missing;
    answer *answers;
    awaited parts[];
};

static void call(const exchange *asked, const char *peer, envelope *message, int64_t timeout,
                 bus_handler handler, void *context)
{
    message->actor = json_incref(asked->actor);
    bus_call(asked->station->link, peer, message, timeout, handler, context);
}

static void take_answer(void *context, const envelope *reply)
{
    const awaited *part = context;
    gathering *whole = part->whole;
    *part->slot = (answer){json_incref(reply->body), reply->error};
    if (--whole->missing)
        return;
    whole->then(whole->asked, whole->answers, whole->context);
    for (size_t i = 0; i < whole->count; i++)
        json_decref(whole->answers[i].body);
    free(whole->answers);
    free(whole);
}

void gateway_ask(exchange *asked, const question *questions, size_t count, answers_handler then,
                 void *context)
{
    gathering *whole = mem_alloc(1, sizeof *whole + count * sizeof(awaited));
    *whole = (gathering){asked, then, context, count, count, mem_alloc(count, sizeof(answer))};
    for (size_t i = 0; i < count; i++) {
        whole->parts[i] = (awaited){whole, &whole->answers[i]};
        call(asked, questions[i].service, envelope_create(questions[i].type, questions[i].body),
             questions[i].timeout, take_answer, &whole->parts[i]);
    }
}

static void drop(transfer *unsent, const sc_error *err)
{
    exchange_fail(unsent->asked, err);
    envelope_destroy(unsent->message);
    free(unsent);
}

/* While a service is down, those that queue for it must not each wait out a timeout in turn. */
static void drop_overdue(lane *queue, const char *peer)
{
    sc_error err;
    error_fill(&err, ERROR_UNAVAILABLE, NULL,
               "the %s service is not available, and the request was not carried out", peer);
    int64_t overdue = clock_steady() - GATEWAY_TIMEOUT / 2;
    for (transfer *each = TAILQ_FIRST(&queue->waiting), *next; each; each = next) {
        next = TAILQ_NEXT(each, link);
        if (each->queued_at <= overdue && strcmp(each->asked->route->service, peer) == 0) {
            TAILQ_REMOVE(&queue->waiting, each, link);
            drop(each, &err);
        }
    }
}

static void finish_transfer(void *context, const envelope *reply)
{
    transfer *done = context;
    lane *queue = done->lane;
    if (reply->error.kind == ERROR_UNAVAILABLE)
        drop_overdue(queue, done->asked->route->service);
    if (reply->error.kind)
        exchange_fail(done->asked, &reply->error);
    else
        done->then(done->asked, reply);
    free(done);
    queue->free_places++;
    loop_timer_set(queue->later, 0);
}

static void start_transfer(transfer *next)
{
    exchange *asked = next->asked;
    size_t size = asked->route->takes_file ? asked->body.size : 0;
    sc_error err;
    if (size && !spool_read(&asked->body, envelope_attach(next->message, size), &err)) {
        drop(next, &err);
        return;
    }
    spool_clear(&asked->body);
    next->lane->free_places--;
    call(asked, asked->route->service, next->message,
         GATEWAY_TIMEOUT + (int64_t)(size >> 20) * TIME_PER_MIB, finish_transfer, next);
}

static void advance(void *context)
{
    lane *queue = context;
    for (transfer *next; queue->free_places && (next = TAILQ_FIRST(&queue->waiting));) {
        TAILQ_REMOVE(&queue->waiting, next, link);
        start_transfer(next);
    }
}

void gateway_transfer(exchange *asked, envelope *message, bool urgent, transfer_handler then)
{
    bool small = asked->route->takes_file && asked->body.size <= SPOOL_SMALL;
    lane *queue = small ? &asked->calls->small : &asked->calls->large;
    transfer *added = mem_alloc(1, sizeof *added);
    *added = (transfer){queue, asked, message, then, urgent, .queued_at = clock_steady()};
    transfer *behind = urgent ? TAILQ_FIRST(&queue->waiting) : NULL;
    while (behind && behind->urgent)
        behind = TAILQ_NEXT(behind, link);
    if (behind)
        TAILQ_INSERT_BEFORE(behind, added, link);
    else
        TAILQ_INSERT_TAIL(&queue->waiting, added, link);
    advance(queue);
}

static void open_lane(lane *queue, int places, loop *events)
{
    queue->free_places = places;
    queue->later = loop_timer_create(events, advance, queue);
    TAILQ_INIT(&queue->waiting);
}

gateway *gateway_create(loop *events)
{
    gateway *calls = mem_alloc(1, sizeof *calls);
    open_lane(&calls->small, SMALL_PLACES, events);
    open_lane(&calls->large, LARGE_PLACES, events);
    return calls;
}

void gateway_abandon(gateway *calls)
{
    advance(&calls->small);
    advance(&calls->large);
}

void gateway_destroy(gateway *calls)
{
    free(calls);
}
