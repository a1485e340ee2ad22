/* The table of routes. proto/openapi.yaml describes each, and a test compares the two. */
#pragma once

#include <stdbool.h>

typedef struct exchange exchange;

typedef enum {
    ACCESS_TOKEN,
    ACCESS_PUBLIC,
} route_access;

typedef struct {
    const char *method; /* a GET route also answers HEAD */
    const char *path;
    void (*handle)(exchange *asked);
    const char *service; /* for a handler that passes one command on */
    const char *command;
    const char *const *query; /* the parameters that it takes, ended by NULL; or NULL */
    route_access access;
    bool takes_file;
} route;

/* Ended by {0}. */
extern const route ROUTES[];
