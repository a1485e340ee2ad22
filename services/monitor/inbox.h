/* The files that the monitor has received, kept until they expire. */
#pragma once

#include "common/service/service.h"
#include "proto/navdat/assembler.h"

/* When a file's last frame ended, and how well that frame was heard. */
typedef struct {
    int64_t time;
    double snr_db;
    double mer_db;
} inbox_hearing;

/* Stores a file and tells mux that it was heard. One that was rejected or could not be decrypted is
 * listed without content, and mux is never told of a rejected one. */
void inbox_take(const service *owner, const navdat_delivery *file, const inbox_hearing *hearing);

/* Deletes the files that have expired (M.2010-1 Annex 3, 4.1.4). */
void inbox_prune(db *store, int64_t now);

/* BUS_MONITOR_FILES and BUS_MONITOR_CONTENT; the context is the service. */
bool inbox_list(void *context, request *asked, sc_error *err);
bool inbox_content(void *context, request *asked, sc_error *err);
