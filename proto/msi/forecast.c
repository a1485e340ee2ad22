#include "proto/msi/forecast.h"

#include "common/util/mem.h"
#include "common/util/utc.h"

#define GRAIN NS_PER_MS

enum {
    SPARE_STEPS = 50000 /* beyond two for each item; bounds the time that this takes */
};

typedef msi_forecast_item item;

/* A binary heap, by rank if it is `ranked`, then by when each is due, then in the given order. */
typedef struct {
    item **items;
    size_t count;
    bool ranked;
} heap;

static bool precedes(const heap *order, const item *one, const item *other)
{
    if (order->ranked && one->rank != other->rank)
        return one->rank < other->rank;
    return one->due_at != other->due_at ? one->due_at < other->due_at : one < other;
}

static void push(heap *order, item *added)
{
    size_t at = order->count++;
    for (; at && precedes(order, added, order->items[(at - 1) / 2]); at = (at - 1) / 2)
        order->items[at] = order->items[(at - 1) / 2];
    order->items[at] = added;
}

static item *pop(heap *order)
{
    item **items = order->items, *first = items[0], *last = items[--order->count];
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < order->count; at = child) {
        child += child + 1 < order->count && precedes(order, items[child + 1], items[child]);
        if (!precedes(order, items[child], last))
            break;
        items[at] = items[child];
    }
    items[at] = last;
    return first;
}

typedef struct {
    heap ready, waiting;
    size_t unsettled; /* unsent items that are not yet known to fit, or not to */
    int64_t now;
    int64_t report_until;
    msi_forecast_handler handler;
    void *context;
    const item *sending; /* since `began` */
    int64_t began;
} run;

static int64_t earlier(int64_t one, int64_t other)
{
    return one < other ? one : other;
}

static void end_sending(run *self)
{
    if (self->sending && self->began < self->report_until &&
        !self->handler(self->context, self->sending, self->began, self->now))
        self->report_until = self->began;
    self->sending = NULL;
}

static void complete(run *self, item *done)
{
    end_sending(self);
    self->unsettled -= done->unsent;
    done->unsent = false;
    done->rank = done->repeat_rank;
    done->schedule = done->repeat_schedule ? done->repeat_schedule : done->schedule;
    done->left = done->whole;
    done->due_at = self->now + done->repeat_every;
    if (done->repeat_every && done->due_at < done->valid_until)
        push(&self->waiting, done);
}

/* Moves on to the next moment at which the choice could change. */
static void step(run *self)
{
    while (self->waiting.count && self->waiting.items[0]->due_at <= self->now)
        push(&self->ready, pop(&self->waiting));
    int64_t next_due = self->waiting.count ? self->waiting.items[0]->due_at : INT64_MAX;
    item *top = self->ready.count ? self->ready.items[0] : NULL;
    if (top != self->sending)
        end_sending(self);
    if (!top) {
        self->now = next_due;
        return;
    }
    if (!self->sending && msi_schedule_finish(top->schedule, self->now, GRAIN, top->left / GRAIN,
                                              top->valid_until) > top->valid_until) {
        top->unfit = top->unsent;
        self->unsettled -= pop(&self->ready)->unsent;
        return;
    }
    int64_t opens, closes;
    msi_schedule_slot(top->schedule, self->now, &opens, &closes);
    if (opens > self->now) {
        end_sending(self);
        self->now = earlier(opens, next_due);
        return;
    }
    if (top->unbroken && top->left > closes - self->now) {
        top->due_at = closes;
        push(&self->waiting, pop(&self->ready));
        return;
    }
    next_due = top->unbroken ? INT64_MAX : next_due;
    self->began = self->sending ? self->began : self->now;
    self->sending = top;
    int64_t end = earlier(self->now + top->left, earlier(closes, next_due));
    top->left -= end - self->now;
    self->now = end;
    if (!top->left)
        complete(self, pop(&self->ready));
}

int64_t msi_forecast(msi_forecast_item *items, size_t count, int64_t from, int64_t to,
                     msi_forecast_handler handler, void *context)
{
    run self = {.ready = {mem_alloc(count + 1, sizeof(item *)), .ranked = true},
                .waiting = {mem_alloc(count + 1, sizeof(item *))},
                .now = from,
                .report_until = to,
                .handler = handler,
                .context = context};
    for (size_t i = 0; i < count; i++) {
        self.unsettled += items[i].unsent;
        push(&self.waiting, &items[i]);
    }
    for (size_t steps = 0; self.ready.count + self.waiting.count &&
                           (self.now < self.report_until || self.unsettled || self.sending);
         steps++) {
        if (steps == 2 * count + SPARE_STEPS) {
            self.report_until = earlier(self.report_until, self.now);
            break;
        }
        step(&self);
    }
    free(self.ready.items);
    free(self.waiting.items);
    return self.report_until;
}
