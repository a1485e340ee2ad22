#include "services/mux/key_commands.h"

#include <string.h>

#include "common/service/page.h"
#include "common/util/bits.h"
#include "common/util/json.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "proto/bus/keys.h"
#include "services/mux/keys.h"

enum {
    MAX_SIGNING_KEYS = 1000,    /* ever made */
    MAX_RECIPIENT_KEYS = 10000, /* not revoked */
};

/* ?1 is the present instant. */
#define COMMON_COLUMNS                                                                            \
    "printf('%08x', id) AS id, CASE WHEN revoked_at IS NOT NULL THEN 'revoked'"                   \
    " WHEN effective_at > max(?1, created_at) THEN 'pending'"                                     \
    " WHEN seq = " KEYS_LATEST("keys.holder") " THEN 'active' ELSE 'superseded' END AS state,"    \
                                              " created_at AS \"created_at:time\", effective_at " \
                                              "AS \"effective_at:time\","                         \
                                              " revoked_at AS \"revoked_at:time\""
#define SIGNING_VIEW COMMON_COLUMNS ", lower(hex(point)) AS public_key FROM keys WHERE holder = 0"
#define RECIPIENT_VIEW \
    COMMON_COLUMNS ", printf('%09d', holder) AS mmsi, created_by FROM keys WHERE holder != 0"

static db *store_of(void *context)
{
    return ((service *)context)->store;
}

static json_t *view(db *store, bool signing, uint32_t id, int64_t now)
{
    return db_object(store,
                     signing ? "SELECT " SIGNING_VIEW " AND id = ?2"
                             : "SELECT " RECIPIENT_VIEW " AND id = ?2",
                     db_int(now), db_int(id));
}

/* Checks that the changes have only the first `count` of the members, and reads the first. Nothing
 * that the user wrote is quoted, since it may be a misplaced secret. */
static bool read_changes(const json_t *changes, size_t count, int64_t *effective_at, sc_error *err)
{
    static const char *const MEMBERS[] = {"effective_at", "mmsi", "secret"};
    size_t known = 0;
    for (size_t i = 0; i < count; i++)
        known += json_object_get(changes, MEMBERS[i]) != NULL;
    if (known != json_object_size(changes))
        return error_set(err, ERROR_INVALID, "body", "the body may have only %s",
                         count == 1 ? "effective_at" : "mmsi, secret and effective_at");
    const json_t *time = json_object_get(changes, "effective_at");
    *effective_at = 0;
    if (time && !json_is_null(time) && !utc_parse(json_text(changes, "effective_at"), effective_at))
        return error_set(err, ERROR_INVALID, "effective_at",
                         "effective_at must be a time such as 2026-01-31T12:00:00Z");
    return true;
}

static bool list_signing(void *context, request *asked, sc_error *err)
{
    (void)err;
    json_t *keys = db_objects(store_of(context), "SELECT " SIGNING_VIEW " ORDER BY seq DESC",
                              db_int(asked->now));
    return envelope_set_body(asked->reply, json_pack("{s:o}", "keys", keys));
}

static bool add_signing(void *context, request *asked, sc_error *err)
{
    db *store = store_of(context);
    int64_t effective_at;
    uint32_t id;
    if (!read_changes(json_object_get(asked->body, "changes"), 1, &effective_at, err))
        return false;
    if (db_number(store, "SELECT count(*) FROM keys WHERE holder = 0") >= MAX_SIGNING_KEYS)
        return error_set(err, ERROR_CONFLICT, NULL,
                         "the station has had %d signing keys, which is the limit; from now on a "
                         "key is replaced only by revoking it",
                         MAX_SIGNING_KEYS);
    keys_add_signing(store, effective_at, asked->actor, asked->now, &id);
    return envelope_set_body(asked->reply, view(store, true, id, asked->now));
}

static bool list_recipients(void *context, request *asked, sc_error *err)
{
    const char *mmsi = json_text(asked->body, "mmsi");
    msi_recipient holder = {0};
    page wanted;
    if (!page_read(asked->body, &wanted, err) ||
        (*mmsi && !navdat_key_holder_parse(mmsi, &holder, err)))
        return false;
    json_t *rows = db_objects(store_of(context),
                              "SELECT seq AS cursor, " RECIPIENT_VIEW " AND ?2 IN (0, holder)"
                              " AND seq < ?3 ORDER BY seq DESC LIMIT ?4 + 1",
                              db_int(asked->now), db_int(holder.mmsi), db_int(wanted.before),
                              db_int(wanted.limit));
    return envelope_set_body(asked->reply, page_reply(wanted, "keys", rows));
}

static bool add_recipient(void *context, request *asked, sc_error *err)
{
    db *store = store_of(context);
    const json_t *changes = json_object_get(asked->body, "changes");
    int64_t effective_at;
    navdat_recipient_key key;
    if (!read_changes(changes, 3, &effective_at, err) ||
        !navdat_recipient_key_from_json(changes, &key, err))
        return false;
    if (db_number(store, "SELECT count(*) FROM keys WHERE holder != 0 AND revoked_at IS NULL") >=
        MAX_RECIPIENT_KEYS)
        return error_set(err, ERROR_CONFLICT, NULL,
                         "recipients have %d keys, which is the limit; revoke superseded ones",
                         MAX_RECIPIENT_KEYS);
    return keys_add_recipient(store, &key, json_flag(asked->body, "generated"), effective_at,
                              asked->actor, asked->now, err) &&
           envelope_set_body(asked->reply, view(store, false, key.id, asked->now));
}

static bool revoke_key(db *store, bool signing, request *asked, sc_error *err)
{
    uint8_t bytes[4] = {0};
    bool readable = text_unhex(json_text(asked->body, "id"), bytes, sizeof bytes);
    uint32_t id = (uint32_t)bits_get(bytes, &(size_t){0}, 32);
    if (!readable || !db_number(store, "SELECT (holder = 0) = ? FROM keys WHERE id = ?",
                                db_int(signing), db_int(id)))
        return error_set(err, ERROR_NOT_FOUND, "id", "there is no %s key with that id",
                         signing ? "signing" : "recipient's");
    int64_t rebuilt = keys_revoke(store, id, asked->actor, asked->now);
    json_t *reply = view(store, signing, id, asked->now);
    json_object_set_new(reply, "rebuilt", json_integer(rebuilt));
    return envelope_set_body(asked->reply, reply);
}

static bool revoke_signing(void *context, request *asked, sc_error *err)
{
    return revoke_key(store_of(context), true, asked, err);
}

static bool revoke_recipient(void *context, request *asked, sc_error *err)
{
    return revoke_key(store_of(context), false, asked, err);
}

static bool get_keyring(void *context, request *asked, sc_error *err)
{
    (void)err;
    return envelope_set_body(
        asked->reply, keys_for_monitor(store_of(context), json_text(asked->body, "revision")));
}

const command KEY_COMMANDS[] = {
    {BUS_SIGNING_KEY_LIST, list_signing, .writes = false},
    {BUS_SIGNING_KEY_ADD, add_signing, .writes = true},
    {BUS_SIGNING_KEY_REVOKE, revoke_signing, .writes = true},
    {BUS_RECIPIENT_KEY_LIST, list_recipients, .writes = false},
    {BUS_RECIPIENT_KEY_ADD, add_recipient, .writes = true},
    {BUS_RECIPIENT_KEY_REVOKE, revoke_recipient, .writes = true},
    {BUS_KEYRING_GET, get_keyring, .writes = false},
    {0},
};
