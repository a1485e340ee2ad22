/* The site's transmission log, in navdat-tx.db. Frames that follow one another with the same mode,
 * power and outcome make one entry. */
#pragma once

#include "common/service/service.h"
#include "proto/navdat/mode.h"

extern const char *const JOURNAL_MIGRATIONS[];

typedef struct {
    int64_t emit_at;
    navdat_mode mode;
    double power_watts;
} journal_frame;

/* Records what became of a frame, and tells mux. `problem` is NULL if it was emitted. */
void journal_record(const service *owner, journal_frame frame, const char *problem);

/* The end of the last emitted frame, or 0. */
int64_t journal_last_emission(db *store);

/* BUS_SITE_LOG; the context is the service. */
bool journal_list(void *context, request *asked, sc_error *err);

/* Deletes the entries older than transmitter.keep; the context is the service. */
void journal_prune(void *context);
