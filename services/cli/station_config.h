/* The station's configuration file, for the commands that read it. */
#pragma once

#include "proto/station/station.h"

/* The defaults with the file at `path` over them, unless that is NULL. If the file has mistakes,
 * prints each on standard error as FILE:LINE: cause, and returns NULL. */
config *station_config_read(const char *path);
