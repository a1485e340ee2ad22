/* Hands the ledger's files for VDE and ASM to the vde service, and follows them to their end. A
 * broadcast is confirmed when the monitor hears it; an addressed file when each of its ships has
 * acknowledged it, and it is then not repeated. */
#pragma once

#include "common/service/service.h"
#include "proto/station/navdat_plan.h"

typedef struct {
    service *owner;
    const navdat_plan *plan; /* for its retries */
    json_t *calling;         /* what the call under way is about, or NULL */
} courier;

/* Makes the table, and starts following vde. */
bool courier_open(courier *self, service *owner, const navdat_plan *plan, sc_error *err);

/* Starts what is due, and stops what has been withdrawn. */
void courier_step(courier *self, int64_t now);

/* Takes a BUS_VDES_HEARD. */
void courier_take_heard(const courier *self, const json_t *heard);

/* Before an ASM notice that ships may be showing is withdrawn: orders the notice that ends it. */
void courier_retract(db *store, const char *message, int64_t now);
