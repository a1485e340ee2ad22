/* Roles: the named sets of scopes that users and tokens are given. A set of roles is a bit mask. */
#pragma once

#include "proto/station/scopes.h"

enum {
    ROLE_VIEWER = 1,
    ROLE_SOURCE = 2,
    ROLE_OPERATOR = 4,
    ROLE_APPROVER = 8,
    ROLE_ADMINISTRATOR = 16,
};

/* The scopes that the roles give together. */
unsigned roles_scopes(unsigned roles);

/* Those of the roles that give nothing beyond `scopes`. */
unsigned roles_within(unsigned roles, unsigned scopes);

/* The roles' names, as an array. */
json_t *roles_to_json(unsigned roles);

/* Reads an array of one or more roles' names, or of scopes' names. */
bool roles_read(const json_t *names, unsigned *roles, sc_error *err);
bool roles_read_scopes(const json_t *names, unsigned *scopes, sc_error *err);
