/* The commands that show and steer the VDES ships. They run on the worker thread, between slots. */
#pragma once

#include "common/service/commands.h"
#include "services/seasim/vhf/fleet.h"

/* The commands' context. */
typedef struct {
    vhf_fleet *fleet;
    uint32_t station; /* its MMSI */
} orders_desk;

extern const command ORDERS[];
