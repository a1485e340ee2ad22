/* Sources that bring messages by themselves: polled addresses and watched folders. */
#pragma once

#include "common/service/service.h"

/* Makes the tables and the inbox, adds the commands on sources, and starts polling. */
bool feeds_start(service *host, sc_error *err);

/* Stops it, if it started. It suits service_spec's `stop`, and ignores the context. */
void feeds_stop(void *context);
