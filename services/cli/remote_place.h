/* Where the station is and which token to show it, from the options, the environment and the
 * state folder, in that order. */
#pragma once

#include "services/cli/cli.h"

typedef struct {
    char *url; /* without /api/v1 or a final slash */
    char *token;
    char *ca_file;     /* or NULL for the system's certificates */
    char *certificate; /* a local station's own, in PEM, if it alone is to be trusted */
    bool local;        /* the address came from a state folder */
} remote_place;

/* Fills `place`, which must be released even after a failure. */
bool remote_place_find(const cli_call *call, remote_place *place, sc_error *err);

/* Releases its strings. */
void remote_place_free(remote_place *place);
