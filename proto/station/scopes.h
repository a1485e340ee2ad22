/* What someone may do. The api service finds an actor's scopes and checks them for each route. They
 * go with each command, as {name, scopes: [text], max_priority}, for rules that depend on data. */
#pragma once

#include <jansson.h>

#include "proto/msi/priority.h"

typedef enum {
    SCOPE_READ = 1,        /* see every message, and the station's state */
    SCOPE_SUBMIT = 2,      /* submit messages; see and cancel one's own */
    SCOPE_OPERATE = 4,     /* change or cancel any message; transmitters; alarms */
    SCOPE_APPROVE = 8,     /* approve or reject drafts */
    SCOPE_ADMINISTER = 16, /* users, tokens, sources, keys, series and the audit trail */
} scope;

enum {
    SCOPE_COUNT = 5,
    SCOPES_ALL = (1 << SCOPE_COUNT) - 1,
};

/* The names of a set of scopes, as an array. */
json_t *scopes_to_json(unsigned scopes);

/* The set that an array of names stands for; unknown names count for nothing. */
unsigned scopes_from_json(const json_t *names);

/* Whether an actor has any of the scopes. NULL, the station itself, has all. */
bool scopes_allow(const json_t *actor, unsigned any_of);

/* The highest priority that an actor may give a message. */
msi_priority scopes_max_priority(const json_t *actor);
