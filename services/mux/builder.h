/* Fetches the content of ordered messages from ingest and builds their signed files, highest
 * priority first. Large ones take a lane of their own, so a warning never waits for a chart. */
#pragma once

#include "common/service/service.h"

typedef struct builder builder;

/* Makes a builder. */
builder *builder_create(service *owner);

/* Starts on whatever is unbuilt. Call it when orders arrive, and now and then to retry. */
void builder_wake(builder *self);

/* Releases it, once no call or job is under way; NULL is allowed. */
void builder_destroy(builder *self);
