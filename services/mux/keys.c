#include "services/mux/keys.h"

#include <string.h>

#include "common/service/alarm.h"
#include "common/service/audit.h"
#include "common/service/outbox.h"
#include "common/util/json.h"
#include "proto/bus/keys.h"
#include "services/mux/ledger.h"

#define MISSING_ALARM "key_missing"

static const char *const MIGRATIONS[] = {
    "CREATE TABLE keys (seq INTEGER PRIMARY KEY AUTOINCREMENT,"
    " id INTEGER NOT NULL UNIQUE," /* goes on the air */
    " holder INTEGER NOT NULL,"
    " point BLOB,"  /* of a signing key */
    " secret BLOB," /* null once revoked */
    " created_at INTEGER NOT NULL, created_by TEXT NOT NULL, effective_at INTEGER NOT NULL,"
    " place INTEGER NOT NULL," /* effective_at, but in order even if the clock stepped back */
    " revoked_at INTEGER,"
    " called_off INTEGER NOT NULL DEFAULT 0," /* revoked before it took effect */
    " used INTEGER NOT NULL DEFAULT 0);"
    "CREATE INDEX keys_by_holder ON keys (holder, place);"

    "CREATE TABLE file_keys (number INTEGER NOT NULL REFERENCES navdat_files ON DELETE CASCADE,"
    " id INTEGER NOT NULL, signature BLOB, PRIMARY KEY (number, id)) WITHOUT ROWID;"

    /* Changes whenever the monitor's keys do. */
    "CREATE TABLE keys_revision (revision TEXT NOT NULL);"
    "INSERT INTO keys_revision VALUES ('')",
    NULL,
};

static void revise(db *store)
{
    db_run(store, "UPDATE keys_revision SET revision = lower(hex(randomblob(8)))");
}

/* Tells ingest about one recipient, or about all of them for KEYS_STATION. */
static void announce(db *store, uint32_t holder, int64_t now)
{
    bool all = holder == KEYS_STATION;
    json_t *holders =
        db_objects(store,
                   "SELECT holder AS mmsi, min(CASE WHEN revoked_at IS NOT NULL THEN NULL"
                   " WHEN seq = " KEYS_LATEST(
                       "keys.holder") " THEN 0"
                                      " WHEN effective_at > max(?1, created_at) THEN effective_at "
                                      "END) AS since"
                                      " FROM keys WHERE holder BETWEEN ?2 AND ?3 GROUP BY holder",
                   db_int(now), db_int(all ? 1 : holder), db_int(all ? UINT32_MAX : holder));
    outbox_add(store, now, BUS_KEY_HOLDERS_CHANGED,
               json_pack("{s:b, s:o}", "all", all, "holders", holders));
}

/* False if the id is taken. */
static bool insert(db *store, uint32_t id, uint32_t holder, const uint8_t *point,
                   const uint8_t secret[AES_KEY_BYTES], int64_t effective_at, const char *actor,
                   int64_t now)
{
    _Static_assert((int)AES_KEY_BYTES == (int)ECDSA_SECRET_BYTES, "secrets are of one size");
    if (db_number(store, "SELECT 1 FROM keys WHERE id = ?", db_int(id)))
        return false;
    db_run(store,
           "INSERT INTO keys (created_at, holder, effective_at, id, point, secret, created_by,"
           " place) VALUES (?1, ?2, max(?1, ?3), ?4, ?5, ?6, ?7, max(?1, ?3,"
           " coalesce((SELECT place FROM keys WHERE seq = " KEYS_LATEST("?2") "), 0)))",
           db_int(now), db_int(holder), db_int(effective_at), db_int(id),
           point ? db_blob(point, ECDSA_POINT_BYTES) : db_null(), db_blob(secret, AES_KEY_BYTES),
           db_text(actor ? actor : "station"));
    return true;
}

void keys_add_signing(db *store, int64_t effective_at, const char *actor, int64_t now, uint32_t *id)
{
    ecdsa_key key;
    do {
        ecdsa_key_generate(&key);
        *id = navdat_key_id(key.point, sizeof key.point);
    } while (!insert(store, *id, KEYS_STATION, key.point, key.secret, effective_at, actor, now));
    explicit_bzero(&key, sizeof key);
    revise(store);
    audit_note(
        store, now, actor, "signing_key.created", navdat_key_id_text(*id).text,
        json_pack("{s:o}", "effective_at", json_time(effective_at > now ? effective_at : now)));
}

bool keys_add_recipient(db *store, const navdat_recipient_key *key, bool generated,
                        int64_t effective_at, const char *actor, int64_t now, sc_error *err)
{
    if (!insert(store, key->id, key->mmsi, NULL, key->secret, effective_at, actor, now))
        return error_set(err, ERROR_CONFLICT, "secret",
                         "the station has, or has had, a key with the id %08x; a secret serves one "
                         "recipient, once",
                         key->id);
    navdat_key_text mmsi = navdat_key_mmsi_text(key->mmsi);
    announce(store, key->mmsi, now);
    alarm_clear(store, now, MISSING_ALARM, mmsi.text);
    audit_note(store, now, actor, generated ? "recipient_key.created" : "recipient_key.imported",
               navdat_key_id_text(key->id).text,
               json_pack("{s:s, s:o}", "mmsi", mmsi.text, "effective_at",
                         json_time(effective_at > now ? effective_at : now)));
    return true;
}

/* Copies out a holder's present key; false if it has none. `point` may be NULL. */
static bool present(db *store, uint32_t holder, int64_t now, uint32_t *id,
                    uint8_t secret[AES_KEY_BYTES], uint8_t *point)
{
    db_rows *row = db_query(store,
                            "SELECT id, secret, point FROM keys WHERE revoked_at IS NULL"
                            " AND seq = " KEYS_LATEST("?2"),
                            db_int(now), db_int(holder));
    if (!db_next(store, row))
        return false;
    size_t secret_size, point_size;
    const void *stored_secret = db_column_blob(row, 1, &secret_size);
    const void *stored_point = db_column_blob(row, 2, &point_size);
    bool whole = secret_size == AES_KEY_BYTES && (!point || point_size == ECDSA_POINT_BYTES);
    *id = (uint32_t)db_column_int(row, 0);
    if (whole)
        memcpy(secret, stored_secret, secret_size);
    if (whole && point)
        memcpy(point, stored_point, point_size);
    db_finish(row);
    return whole;
}

/* The present signing key, which is made if there is none. */
static bool signing_key(db *store, int64_t now, ecdsa_key *key)
{
    uint32_t id;
    if (present(store, KEYS_STATION, now, &id, key->secret, key->point))
        return true;
    keys_add_signing(store, now, NULL, now, &id);
    return present(store, KEYS_STATION, now, &id, key->secret, key->point);
}

static void ensure_signing_key(db *store, int64_t now)
{
    ecdsa_key key;
    signing_key(store, now, &key);
    explicit_bzero(&key, sizeof key);
}

bool keys_open(db *store, int64_t now, sc_error *err)
{
    if (!db_migrate(store, "keys", MIGRATIONS, err))
        return false;
    db_begin(store);
    ensure_signing_key(store, now);
    announce(store, KEYS_STATION, now);
    return db_commit(store, err);
}

/* A new file takes a new number, so that no part of the old one can count towards it. */
static int64_t order_anew(db *store, uint32_t id, int64_t now)
{
    json_t *rows = db_objects(
        store,
        "SELECT message, bearer, terms AS \"terms:json\", max(number) AS latest FROM navdat_files"
        " WHERE +stage != 'done' AND (message, bearer) IN (SELECT message, bearer"
        " FROM navdat_files JOIN file_keys USING (number) WHERE id = ?"
        " AND stage IN ('ready', 'parcel'))"
        " GROUP BY message, bearer ORDER BY latest",
        db_int(id));
    size_t count = json_array_size(rows);
    for (size_t i = 0; i < count; i++) {
        const json_t *row = json_array_get(rows, i);
        ledger_withdraw(store, json_text(row, "message"), json_text(row, "bearer"), now);
        ledger_order(store, json_object_get(row, "terms"));
    }
    json_decref(rows);
    return (int64_t)count;
}

int64_t keys_revoke(db *store, uint32_t id, const char *actor, int64_t now)
{
    if (!db_run(store,
                "UPDATE keys SET revoked_at = ?1, secret = NULL,"
                " called_off = NOT used AND effective_at > max(?1, created_at)"
                " WHERE id = ?2 AND revoked_at IS NULL",
                db_int(now), db_int(id)))
        return 0;
    uint32_t holder =
        (uint32_t)db_number(store, "SELECT holder FROM keys WHERE id = ?", db_int(id));
    bool signing = holder == KEYS_STATION;
    int64_t rebuilt = order_anew(store, id, now);
    revise(store);
    audit_note(store, now, actor, signing ? "signing_key.revoked" : "recipient_key.revoked",
               navdat_key_id_text(id).text,
               json_pack("{s:s*, s:I}", "mmsi", signing ? NULL : navdat_key_mmsi_text(holder).text,
                         "rebuilt", (json_int_t)rebuilt));
    if (signing)
        ensure_signing_key(store, now);
    else
        announce(store, holder, now);
    return rebuilt;
}

static void recall_signature(db *store, int64_t number, uint8_t signature[ECDSA_SIGNATURE_BYTES])
{
    size_t size;
    for (db_rows *row =
             db_query(store, "SELECT signature FROM file_keys WHERE number = ?", db_int(number));
         db_next(store, row);) {
        const void *stored = db_column_blob(row, 0, &size);
        if (size == ECDSA_SIGNATURE_BYTES)
            memcpy(signature, stored, size);
    }
}

bool keys_seal(db *store, const navdat_header *header, int64_t now, navdat_seal *seal,
               sc_error *err)
{
    *seal = (navdat_seal){.sign = true, .encrypt = header->encrypted};
    if (!signing_key(store, now, &seal->signer))
        return error_set(err, ERROR_UNAVAILABLE, NULL, "the signing key cannot be read");
    recall_signature(store, header->number, seal->earlier);
    if (seal->encrypt && !navdat_seal_check_address(&header->address, err))
        return false;
    for (size_t i = 0; seal->encrypt && i < header->address.count; i++) {
        navdat_recipient_key *key = &seal->keys[i];
        key->mmsi = header->address.recipients[i].mmsi;
        if (present(store, key->mmsi, now, &key->id, key->secret, NULL))
            continue;
        alarm_raise(store, now, MISSING_ALARM, navdat_key_mmsi_text(key->mmsi).text, ALARM_CRITICAL,
                    "An encrypted message was stopped because %09u has no key in effect. Add a key "
                    "and submit the message again.",
                    key->mmsi);
        return error_set(err, ERROR_UNPROCESSABLE, "encrypt",
                         "it must be encrypted, and %09u has no key in effect", key->mmsi);
    }
    return true;
}

bool keys_bind(db *store, int64_t number, const navdat_file *file)
{
    navdat_header header;
    navdat_header_decode(file->bytes, file->size, &header, NULL);
    uint32_t ids[1 + MSI_MAX_RECIPIENTS] = {header.signer};
    size_t count = 1 + header.wrapped_count;
    for (size_t i = 1; i < count; i++)
        ids[i] = header.wrapped[i - 1].key_id;
    for (size_t i = 0; i < count; i++)
        if (!db_number(store, "SELECT revoked_at IS NULL FROM keys WHERE id = ?", db_int(ids[i])))
            return false;
    db_run(store, "DELETE FROM file_keys WHERE number = ?", db_int(number));
    for (size_t i = 0; i < count; i++) {
        db_run(store,
               "INSERT INTO file_keys SELECT number, ?, ? FROM navdat_files WHERE number = ?",
               db_int(ids[i]),
               i ? db_null() : db_blob(file->bytes + header.signature_at, ECDSA_SIGNATURE_BYTES),
               db_int(number));
        if (db_run(store, "UPDATE keys SET used = 1 WHERE id = ? AND NOT used", db_int(ids[i])))
            revise(store);
    }
    return true;
}

json_t *keys_for_monitor(db *store, const char *known_revision)
{
    json_t *reply = db_object(store, "SELECT revision FROM keys_revision");
    if (!reply || strcmp(json_text(reply, "revision"), known_revision) == 0)
        return reply;
    json_t *trusted = db_objects(store, "SELECT lower(hex(point)) AS public_key,"
                                        " iif(revoked_at IS NULL, 'active', 'revoked') AS state"
                                        " FROM keys WHERE holder = 0");
    json_t *recipients =
        db_objects(store, "SELECT printf('%09d', holder) AS mmsi, lower(hex(secret)) AS secret"
                          " FROM keys WHERE holder != 0 AND used AND revoked_at IS NULL");
    json_object_update_new(reply, json_pack("{s:{s:o}, s:{s:o}}", "trusted", "keys", trusted,
                                            "recipients", "keys", recipients));
    return reply;
}
