/* Numbered series of warnings: "NAVAREA I 12/26". Numbers start again each year, and are given on
 * approval, so that a rejected draft leaves no gap. */
#pragma once

#include "common/service/service.h"

/* BUS_SERIES_*; their context is the service. */
extern const command SERIES_COMMANDS[];

/* Whether there is such a series; `field` names the parameter in the error. */
bool series_check(db *store, const char *id, const char *field, sc_error *err);

/* Gives a message of a series the next number: as its reference, at the start of its subject, and
 * as the first line of its text. False if it takes none. */
bool series_number(db *store, int64_t seq, int64_t now);
