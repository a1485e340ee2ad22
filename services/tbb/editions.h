/* The stored boards, and when each goes on the air. A board gets its version and signature when it
 * is announced, shortly before it starts, and is never changed or removed after that. So versions
 * rise in the order in which boards start, and none is used twice. */
#pragma once

#include "common/service/db.h"
#include "proto/vdes/ter/board_draft.h"

extern const char *const TBB_MIGRATIONS[];

typedef struct {
    int64_t id;
    uint16_t version; /* 0 until it is announced */
    bool scheduled;
    vde_draft draft; /* with its start, once it is announced */
    size_t size;
    uint8_t payload[VDE_BOARD_MAX_BYTES];
} tbb_edition;

/* Makes the key, and a first board around a position in degrees, unless they exist. */
void tbb_editions_found(db *store, double lat, double lon, int64_t now);

/* The signing key; false if it cannot be read. */
bool tbb_editions_key(db *store, ecdsa_key *key);

/* Reads a board; false if there is none with that id. */
bool tbb_edition_load(db *store, int64_t id, tbb_edition *out);

/* Stores a new draft, and returns its id. */
int64_t tbb_edition_add(db *store, const vde_draft *draft, const char *actor, int64_t now);

/* The id of the newest board that has started, even if it has ended; or 0. */
int64_t tbb_editions_started(db *store, int64_t now);

/* The id of the board that is announced and has yet to start, or 0. */
int64_t tbb_editions_next(db *store, int64_t now);

/* The id of the board with the highest version, or 0. */
int64_t tbb_editions_newest(db *store);

/* Announces what is due, renews what runs out, and keeps the alarm. Call it in a transaction. */
void tbb_editions_review(db *store, int64_t now);
