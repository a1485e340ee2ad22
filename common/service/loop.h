/* The event loop: ZeroMQ sockets, file descriptors and timers, on one thread. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct loop loop;
typedef struct loop_timer loop_timer;
typedef void (*loop_handler)(void *context);

/* Makes an empty loop. */
loop *loop_create(void);

/* Releases the loop and its timers; NULL is allowed. */
void loop_destroy(loop *events);

/* Calls `handler` whenever the ZeroMQ socket or the descriptor can be read. */
void loop_watch_socket(loop *events, void *socket, loop_handler handler, void *context);
void loop_watch_fd(loop *events, int fd, loop_handler handler, void *context);

/* Stops watching a descriptor. It may be called from a handler. */
void loop_unwatch_fd(loop *events, int fd);

/* Calls `handler` each time the loop is about to wait. */
void loop_before_wait(loop *events, loop_handler handler, void *context);

/* Makes a timer, not yet set, that lasts as long as the loop. */
loop_timer *loop_timer_create(loop *events, loop_handler handler, void *context);

/* Sets a timer to fire once, `delay` nanoseconds from now, in place of any earlier setting. */
void loop_timer_set(loop_timer *timer, int64_t delay);

/* Calls `handler` soon and then every `period` nanoseconds. */
loop_timer *loop_every(loop *events, int64_t period, loop_handler handler, void *context);

/* Runs until loop_stop. */
void loop_run(loop *events);

/* Makes loop_run return once the present round of handlers ends. */
void loop_stop(loop *events);
