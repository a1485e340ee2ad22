/* Tells ingest the settings that a bearer runs with, so that it knows what will fit. */
#pragma once

#include "common/service/service.h"

/* Writes a BUS_BEARER_CHANGED with the keys of the bearer's own section. */
void announce_settings(const service *owner, const char *bearer, int64_t now);
