/* The tables of users, tokens and sessions, and what is kept beside them in memory. */
#pragma once

#include "common/util/utc.h"
#include "services/api/hasher.h"
#include "services/api/throttle.h"

typedef struct {
    db *store;
    bool secure;          /* whether the server speaks TLS */
    char cookie_name[48]; /* differs between stations, since browsers share cookies among ports */
    hasher *passwords;
    json_t *last_uses; /* by token id: the times that are not yet on the disk */
    throttle failures_by_name;
    throttle failures_by_address;
    throttle failure_notes;
    int64_t failures_unnoted;
} identity;

/* Makes or updates the tables, and provides admin.token. */
identity *identity_create(service *station, bool secure, sc_error *err);

/* Stores what is only in memory, and releases it; NULL is allowed. */
void identity_destroy(identity *people);
