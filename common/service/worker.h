/* A second thread for long computations, so that they never hold up the event loop. */
#pragma once

#include "common/service/loop.h"

typedef struct worker worker;

/* Starts the thread. */
worker *worker_create(loop *events);

/* Runs `work(job)` on the thread, after earlier jobs, then `done(job)` on the loop. `work` may
 * touch only its job: not the database, the sockets or the service's state. */
void worker_submit(worker *thread, loop_handler work, loop_handler done, void *job);

/* Finishes every job and stops the thread; NULL is allowed. */
void worker_destroy(worker *thread);
