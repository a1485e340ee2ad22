/* Radiotelex: calls to and from ships on the telex channel. See docs/telex.md. */
#pragma once

#include "common/service/service.h"

typedef struct telex telex;

/* Adds the tables, commands and timers to the service, and opens the radio. */
telex *telex_start(service *owner, sc_error *err);

/* Fails the call under way, and releases everything; NULL is allowed. */
void telex_stop(telex *self);
