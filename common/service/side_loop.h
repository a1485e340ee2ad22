/* An event loop and a bus on a thread of their own, for a radio that must never wait for the disk.
 * Its owner adds timers and sockets before the start, and guards what both threads touch. */
#pragma once

#include "common/service/bus.h"

typedef struct side_loop side_loop;

/* Makes the loop and its bus, not yet running. */
side_loop *side_loop_create(void);

/* The bus, and through bus_loop the loop. While the thread runs, only it may use them. */
bus *side_loop_bus(const side_loop *self);

/* Starts the thread. */
bool side_loop_start(side_loop *self, sc_error *err);

/* Stops the thread, if it runs, and waits for it. */
void side_loop_halt(side_loop *self);

/* Halts and releases it; NULL is allowed. */
void side_loop_destroy(side_loop *self);
