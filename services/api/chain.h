/* The audit trail's entries, chained so that any change to them shows. docs/audit.md gives the
 * construction. The key and the anchor, which is the chain's last known head, are files beside the
 * database. */
#pragma once

#include "common/service/db.h"
#include "common/util/sha256.h"

typedef struct chain chain;

/* An entry's place in the chain. Entry 0 stands before the first, and its hash is all zeros. */
typedef struct {
    int64_t seq;
    char hash[SHA256_HEX_SIZE];
} chain_link;

typedef struct {
    int64_t time;
    const char *service;
    const char *actor; /* "" for the station itself */
    const char *action;
    const char *target;
    const json_t *detail; /* may be NULL */
} chain_entry;

/* A check under way. Start from chain_check_start. */
typedef struct {
    int64_t position;
    chain_link last;
    int64_t entries;
    int64_t faults;
    int64_t first_bad;
    const char *cause; /* of the first fault */
} chain_check;

/* Makes the tables, and reads or makes the key and the anchor in `folder`. */
chain *chain_open(db *store, const char *folder, int64_t now, sc_error *err);

/* Releases it; NULL is allowed. */
void chain_close(chain *self);

/* Adds an entry, within a transaction whose end must then be reported to chain_settle. */
void chain_append(chain *self, chain_entry entry);
void chain_settle(chain *self, bool committed);

/* The last entry that was committed. */
chain_link chain_head(const chain *self);

/* Stores a head that was committed as the anchor. Any thread may call it, one at a time. */
bool chain_write_anchor(const chain *self, chain_link head, sc_error *err);

/* A check that has seen nothing yet. */
chain_check chain_check_start(void);

/* Checks up to `count` more entries, and returns whether that was all. The result holds only if
 * db_check then finds no failure. */
bool chain_check_some(chain *self, chain_check *check, int count);
