/* The folder that holds a station's databases, and under run/ its sockets and process ids. */
#pragma once

#include "common/util/error.h"

/* Where `shorecast up` leaves the configuration that it checked, as config_values gives it. All
 * services start from this copy, so an edit to the file cannot split or break a running station. */
#define STATE_FOLDER_CONFIG "run/config.json"

/* Makes the folder if need be, and makes it the working directory. New files are private. */
bool state_folder_enter(const char *path, sc_error *err);

/* Locks run/NAME.lock for the life of the process and writes run/NAME.pid. Fails, naming the
 * holder, if another process has that name here. */
bool state_folder_claim(const char *name, sc_error *err);

/* The process that has claimed that name, or 0. Asking about one's own name gives up its lock. */
int state_folder_holder(const char *name);

/* Leaves the reason why a service could not start, for its supervisor. */
void state_folder_put_failure(const char *name, const sc_error *err);

/* Takes that reason away into `err`; false if there is none. */
bool state_folder_take_failure(const char *name, sc_error *err);

/* Removes run/NAME.pid. */
void state_folder_release(const char *name);
