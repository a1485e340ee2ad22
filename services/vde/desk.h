/* What mux and operators ask of transfers and of the inbox, and what mux is told. A command only
 * writes to the store. */
#pragma once

#include "common/service/service.h"
#include "services/vde/transfers.h"

typedef struct {
    service *owner;
    transfers *queue;
} desk;

/* Adds the commands and hooks. The desk must last as long as the service. */
void desk_attach(desk *self);
