/* What administrators see and change of the keys. */
#pragma once

#include "common/service/service.h"

/* Mux's commands in proto/bus/keys.h; their context is the service. */
extern const command KEY_COMMANDS[];
