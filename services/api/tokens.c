#include "services/api/tokens.h"

#include <string.h>
#include <strings.h>

#include "common/service/log.h"
#include "common/util/file.h"
#include "common/util/secret.h"
#include "common/util/sha256.h"
#include "proto/station/scopes.h"

#define ADMIN_FILE "admin.token"
#define ADMIN_NAME "admin"
#define TOKEN_PREFIX "sc_"
#define SCHEME "Bearer "

enum {
    SECRET_LENGTH = 52, /* 260 bits: too many to guess, so a fast hash is enough */
    ID_LENGTH = 14,
    ADMIN_FILE_LIMIT = 1024,
};

typedef struct {
    char hex[SHA256_HEX_SIZE];
} token_hash;

/* Hashes a token without the white space around it. */
static token_hash hash_of(const char *token)
{
    token += strspn(token, " \t");
    size_t length = strlen(token);
    while (length && strchr(" \t\r\n", token[length - 1]))
        length--;
    token_hash hash;
    sha256_hex(token, length, hash.hex);
    return hash;
}

static bool admin_file_is_ours(db *store)
{
    buffer text = {0};
    bool ours = file_read(ADMIN_FILE, ADMIN_FILE_LIMIT, &text, NULL) &&
                db_number(store, "SELECT 1 FROM tokens WHERE hash = ? AND revoked_at IS NULL",
                          db_text(hash_of(buffer_text(&text)).hex));
    buffer_free(&text);
    return ours;
}

/* The file is written last. A crash before it leaves no good file, so the next start issues
 * another token and revokes the one that nobody saw. */
static bool issue_admin(db *store, int64_t now, sc_error *err)
{
    char id[ID_LENGTH + 1], secret[SECRET_LENGTH + 1];
    secret_text(id, sizeof id);
    secret_text(secret, sizeof secret);
    buffer line = {0};
    buffer_printf(&line, TOKEN_PREFIX "%s\n", secret);
    db_begin(store);
    int64_t revoked =
        db_run(store, "UPDATE tokens SET revoked_at = ? WHERE built_in AND revoked_at IS NULL",
               db_int(now));
    db_run(store,
           "INSERT INTO tokens (id, name, hash, built_in, created_at) VALUES (?, ?, ?, 1, ?)",
           db_text(id), db_text(ADMIN_NAME), db_text(hash_of(buffer_text(&line)).hex), db_int(now));
    bool ok = db_commit(store, err) && file_write(ADMIN_FILE, line.data, line.size, 0600, err);
    if (ok)
        log_info("token.issued", "{s:s, s:i}", "file", ADMIN_FILE, "revoked", (int)revoked);
    buffer_free(&line);
    return ok;
}

bool tokens_provide_admin(db *store, int64_t now, sc_error *err)
{
    bool ours = admin_file_is_ours(store);
    return db_check(store, err) && (ours || issue_admin(store, now, err));
}

json_t *tokens_authenticate(db *store, const char *header, sc_error *err)
{
    if (!header || strncasecmp(header, SCHEME, strlen(SCHEME)) != 0) {
        error_fill(err, ERROR_FORBIDDEN, "Authorization",
                   "send the header \"Authorization: Bearer TOKEN\"; the administrator's token is "
                   "in the state folder, in " ADMIN_FILE);
        return NULL;
    }
    json_t *actor = db_object(
        store, "SELECT name, id AS token FROM tokens WHERE hash = ? AND revoked_at IS NULL",
        db_text(hash_of(header + strlen(SCHEME)).hex));
    if (db_check(store, err) && !actor)
        error_fill(err, ERROR_FORBIDDEN, "Authorization", "the token is unknown or revoked");
    json_object_set_new(actor, "scopes", scopes_to_json(SCOPES_ALL));
    return actor;
}
