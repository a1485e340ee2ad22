/* The station's signing keys and its recipients' keys, and which files were built under which.
 * A holder is an MMSI, or KEYS_STATION. Call these in a transaction, keys_open aside. */
#pragma once

#include "common/service/db.h"
#include "proto/navdat/file.h"

enum {
    KEYS_STATION = 0
};

/* SQL for the `seq` of a holder's latest key to have taken effect by the instant ?1, which may be a
 * revoked one: an older key never comes back. One revoked while still pending does not count. */
#define KEYS_LATEST(holder)                                                             \
    "(SELECT seq FROM keys AS k WHERE k.holder = " holder                               \
    " AND (k.effective_at <= ?1 OR k.effective_at = k.created_at) AND NOT k.called_off" \
    " ORDER BY k.place DESC, k.seq DESC LIMIT 1)"

/* Makes the tables and, on the first start, a signing key. Announces who has keys. */
bool keys_open(db *store, int64_t now, sc_error *err);

/* Each adds a key that takes effect at `effective_at`, or now if that is past, and returns its id
 * through `id` or key->id. A secret that is or ever was in use is refused. */
void keys_add_signing(db *store, int64_t effective_at, const char *actor, int64_t now,
                      uint32_t *id);
bool keys_add_recipient(db *store, const navdat_recipient_key *key, bool generated,
                        int64_t effective_at, const char *actor, int64_t now, sc_error *err);

/* Revokes a key, unless it is revoked already, and forgets its secret. The files under it that are
 * still to be sent are ordered anew; returns how many. The station is never left without a key. */
int64_t keys_revoke(db *store, uint32_t id, const char *actor, int64_t now);

/* The keys to build a file with now. ERROR_UNPROCESSABLE, with an alarm, if a recipient has none.
 */
bool keys_seal(db *store, const navdat_header *header, int64_t now, navdat_seal *seal,
               sc_error *err);

/* Records that file `number` was built as `file`; false if a key of it was revoked meanwhile. */
bool keys_bind(db *store, int64_t number, const navdat_file *file);

/* The reply to BUS_KEYRING_GET. */
json_t *keys_for_monitor(db *store, const char *known_revision);
