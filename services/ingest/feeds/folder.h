/* One poll of a watched folder: every file that is ready, oldest first. */
#pragma once

#include "services/ingest/feeds/source.h"

/* Starts a poll, which ends with source_end_poll. A retired source finishes the file in hand. */
void folder_poll(source *from);
