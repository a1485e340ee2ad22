/* One poll of an HTTP or HTTPS source. */
#pragma once

#include "services/ingest/feeds/source.h"

/* Starts a poll, which ends with source_end_poll. */
void web_poll(source *from);

/* Hastens the end of a retired source's poll. */
void web_abandon(source *from);
