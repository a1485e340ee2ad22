#include "common/service/side_loop.h"

#include <pthread.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "common/util/mem.h"

struct side_loop {
    loop *events;
    bus *link;
    int stop_signal;
    pthread_t thread;
    bool running;
};

static void stop(void *context)
{
    loop_stop(context);
}

static void *run(void *context)
{
    loop_run(context);
    return NULL;
}

side_loop *side_loop_create(void)
{
    side_loop *self = mem_alloc(1, sizeof *self);
    self->events = loop_create();
    self->link = bus_create(self->events);
    self->stop_signal = eventfd(0, EFD_CLOEXEC);
    loop_watch_fd(self->events, self->stop_signal, stop, self->events);
    return self;
}

bus *side_loop_bus(const side_loop *self)
{
    return self->link;
}

bool side_loop_start(side_loop *self, sc_error *err)
{
    self->running =
        self->stop_signal >= 0 && pthread_create(&self->thread, NULL, run, self->events) == 0;
    return self->running ||
           error_set(err, ERROR_UNAVAILABLE, NULL, "the radio's thread could not start");
}

void side_loop_halt(side_loop *self)
{
    if (!self->running)
        return;
    eventfd_write(self->stop_signal, 1);
    pthread_join(self->thread, NULL);
    self->running = false;
}

void side_loop_destroy(side_loop *self)
{
    if (!self)
        return;
    side_loop_halt(self);
    bus_destroy(self->link);
    loop_destroy(self->events);
    if (self->stop_signal >= 0)
        close(self->stop_signal);
    free(self);
}
