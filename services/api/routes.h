/* The table of routes. proto/openapi.yaml describes each, and a test compares the two. */
#pragma once

#include <stdbool.h>

#include "proto/station/scopes.h"

typedef struct exchange exchange;

/* A route that needs no token. */
#define ACCESS_PUBLIC (1u << SCOPE_COUNT)

typedef struct {
    const char *method; /* a GET route also answers HEAD */
    const char *path;
    unsigned access; /* the scopes of which any one will do, or ACCESS_PUBLIC */
    void (*handle)(exchange *asked);
    const char *service; /* for a handler that passes one command on */
    const char *command;
    const char *const *query; /* the parameters that it takes, ended by NULL; or NULL */
    bool takes_file;
    bool body_optional; /* for relay_changes and relay_create: no body counts as {} */
} route;

/* Ended by {0}. */
extern const route ROUTES[];
