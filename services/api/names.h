/* The names that users and machines act under. Ownership and second-person approval compare them,
 * so a name keeps its first spelling and its kind for good. */
#pragma once

#include "common/service/db.h"

/* The machine that admin.token stands for. */
#define NAME_ADMIN "admin"

enum {
    NAME_LIMIT = 64
};

typedef struct {
    char text[NAME_LIMIT + 1];
} actor_name;

/* Registers a name for a "user" or a "machine", or finds it again, and gives its spelling. Whether
 * another of the same kind holds it at present is the caller's to check. `wanted` may be NULL. */
bool names_claim(db *store, const char *wanted, const char *kind, actor_name *name, sc_error *err);
