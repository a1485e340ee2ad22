#include "common/service/loop.h"

#include <zmq.h>

#include "common/service/clock.h"
#include "common/util/mem.h"
#include "common/util/utc.h"

#define NOT_SET INT64_MAX

typedef struct {
    loop_handler handler; /* NULL once it is no longer wanted */
    void *context;
} callback;

struct loop_timer {
    callback call;
    int64_t due; /* on the steady clock */
    int64_t period;
    loop_timer *next;
};

struct loop {
    zmq_pollitem_t *items;
    callback *watchers; /* one for each item */
    size_t watcher_count;
    callback *preparers;
    size_t preparer_count;
    loop_timer *timers;
    bool stopping;
};

loop *loop_create(void)
{
    return mem_alloc(1, sizeof(loop));
}

void loop_destroy(loop *events)
{
    if (!events)
        return;
    while (events->timers) {
        loop_timer *timer = events->timers;
        events->timers = timer->next;
        free(timer);
    }
    free(events->items);
    free(events->watchers);
    free(events->preparers);
    free(events);
}

static void watch(loop *events, void *socket, int fd, callback call)
{
    size_t index = events->watcher_count++;
    events->items = mem_resize(events->items, index + 1, sizeof *events->items);
    events->watchers = mem_resize(events->watchers, index + 1, sizeof *events->watchers);
    events->items[index] = (zmq_pollitem_t){socket, fd, ZMQ_POLLIN, 0};
    events->watchers[index] = call;
}

void loop_watch_socket(loop *events, void *socket, loop_handler handler, void *context)
{
    watch(events, socket, -1, (callback){handler, context});
}

void loop_watch_fd(loop *events, int fd, loop_handler handler, void *context)
{
    watch(events, NULL, fd, (callback){handler, context});
}

void loop_unwatch_fd(loop *events, int fd)
{
    for (size_t i = 0; i < events->watcher_count; i++)
        if (!events->items[i].socket && events->items[i].fd == fd)
            events->watchers[i].handler = NULL;
}

void loop_before_wait(loop *events, loop_handler handler, void *context)
{
    size_t index = events->preparer_count++;
    events->preparers = mem_resize(events->preparers, index + 1, sizeof *events->preparers);
    events->preparers[index] = (callback){handler, context};
}

loop_timer *loop_timer_create(loop *events, loop_handler handler, void *context)
{
    loop_timer *timer = mem_alloc(1, sizeof *timer);
    *timer = (loop_timer){.call = {handler, context}, .due = NOT_SET, .next = events->timers};
    return events->timers = timer;
}

void loop_timer_set(loop_timer *timer, int64_t delay)
{
    timer->due = clock_steady() + delay;
}

loop_timer *loop_every(loop *events, int64_t period, loop_handler handler, void *context)
{
    loop_timer *timer = loop_timer_create(events, handler, context);
    timer->period = period;
    loop_timer_set(timer, 0);
    return timer;
}

static void drop_unwatched(loop *events)
{
    size_t kept = 0;
    for (size_t i = 0; i < events->watcher_count; i++) {
        if (events->watchers[i].handler) {
            events->items[kept] = events->items[i];
            events->watchers[kept++] = events->watchers[i];
        }
    }
    events->watcher_count = kept;
}

static long milliseconds_to_wait(const loop *events)
{
    int64_t now = clock_steady(), due = now + NS_PER_MINUTE;
    for (const loop_timer *timer = events->timers; timer; timer = timer->next)
        due = timer->due < due ? timer->due : due;
    return due <= now ? 0 : (long)((due - now + NS_PER_MS - 1) / NS_PER_MS);
}

static void fire_timers(loop *events)
{
    int64_t now = clock_steady();
    for (loop_timer *timer = events->timers; timer; timer = timer->next) {
        if (timer->due > now)
            continue;
        timer->due = timer->period ? now + timer->period : NOT_SET;
        timer->call.handler(timer->call.context);
    }
}

void loop_run(loop *events)
{
    for (events->stopping = false; !events->stopping;) {
        for (size_t i = 0; i < events->preparer_count; i++)
            events->preparers[i].handler(events->preparers[i].context);
        drop_unwatched(events);
        size_t count = events->watcher_count;
        long wait = events->stopping ? 0 : milliseconds_to_wait(events);
        if (zmq_poll(events->items, (int)count, wait) > 0)
            for (size_t i = 0; i < count; i++)
                if (events->items[i].revents && events->watchers[i].handler)
                    events->watchers[i].handler(events->watchers[i].context);
        fire_timers(events);
    }
}

void loop_stop(loop *events)
{
    events->stopping = true;
}
