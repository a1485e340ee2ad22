/* What operators ask of calls. A command only writes to the store; the line is given what has been
 * committed. */
#pragma once

#include "common/service/commands.h"

enum {
    DESK_MAX_QUEUED = 100,        /* calls */
    DESK_MAX_CHARACTERS = 100000, /* of one call, each way */
    DESK_MAX_ENTRIES = 2000,      /* of one transcript, beyond which only an end is taken */
};

/* The commands on calls. Their context is the service. */
extern const command DESK_COMMANDS[];

/* How many calls are queued. */
int64_t desk_queued(db *store);
