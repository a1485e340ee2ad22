/* The files that the monitor has received, kept until they expire. */
#pragma once

#include "common/service/service.h"
#include "proto/navdat/assembler.h"
#include "proto/navdat/demodulator.h"

/* Stores a file whose last frame ended at `time`, and tells mux that it was heard. */
void inbox_take(const service *owner, const navdat_delivery *file,
                const navdat_reception *last_frame, int64_t time);

/* Deletes the files that have expired (M.2010-1 Annex 3, 4.1.4). */
void inbox_prune(db *store, int64_t now);

/* BUS_MONITOR_FILES and BUS_MONITOR_CONTENT; the context is the service. */
bool inbox_list(void *context, request *asked, sc_error *err);
bool inbox_content(void *context, request *asked, sc_error *err);
