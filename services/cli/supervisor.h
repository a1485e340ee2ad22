/* Keeps a set of services running in the state folder, which is the working directory. */
#pragma once

#include "common/service/loop.h"
#include "common/util/error.h"

/* Starts FOLDER/shorecast-NAME for each of `names` (ended by NULL), calls `ready` once all of them
 * answer, and restarts any that dies. Returns when all have stopped: true after SIGINT, SIGTERM or
 * SIGHUP, and false if one could not start the first time. */
bool supervisor_run(const char *folder, const char *const *names, loop_handler ready, void *context,
                    sc_error *err);
