#include "services/api/credential.h"

#include <openssl/crypto.h>
#include <string.h>
#include <strings.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/secret.h"
#include "common/util/text.h"
#include "services/api/roles.h"
#include "services/api/server.h"

#define SCHEME "Bearer "
#define CSRF_HEADER "X-CSRF-Token"
#define SPACE " \t\r\n"

/* A user's token counts only while the user is there and enabled. */
#define SELECT_TOKEN                                                                          \
    "SELECT t.id, coalesce(u.name, t.name) AS name, t.roles, t.scopes, t.max_priority,"       \
    " t.expires_at, u.roles AS user_roles FROM tokens t LEFT JOIN users u ON u.name = t.user" \
    " WHERE t.revoked_at IS NULL AND (t.expires_at IS NULL OR t.expires_at > ?)"              \
    " AND (t.user IS NULL OR NOT u.disabled)"

enum {
    SECRET_LENGTH = 52 /* 260 bits: too many to guess, so a fast hash is enough */
};

credential_secret credential_make_secret(const char *prefix)
{
    char random[SECRET_LENGTH + 1];
    secret_text(random, sizeof random);
    credential_secret secret;
    snprintf(secret.text, sizeof secret.text, "%s%s", prefix, random);
    return secret;
}

credential_hash credential_hash_of(const char *secret)
{
    secret += strspn(secret, SPACE);
    size_t length = strlen(secret);
    while (length && strchr(SPACE, secret[length - 1]))
        length--;
    credential_hash hash;
    sha256_hex(secret, length, hash.hex);
    return hash;
}

/* Each of these takes a row, which may be NULL, and returns whether there was one. */
static bool take_token(identity *people, json_t *row, credential *who)
{
    if (!row)
        return false;
    unsigned user_roles = (unsigned)json_int(row, "user_roles");
    unsigned ceiling = user_roles ? roles_scopes(user_roles) : SCOPES_ALL;
    *who = (credential){.is_user = user_roles != 0,
                        .roles = roles_within((unsigned)json_int(row, "roles"), ceiling),
                        .scopes = (unsigned)json_int(row, "scopes") & ceiling,
                        .max_priority = scopes_max_priority(row),
                        .expires_at = json_int(row, "expires_at")};
    text_copy(who->name.text, sizeof who->name.text, json_text(row, "name"));
    text_copy(who->token, sizeof who->token, json_text(row, "id"));
    json_object_set_new(people->last_uses, who->token, json_integer(clock_utc()));
    json_decref(row);
    return true;
}

static bool take_user(json_t *row, credential *who)
{
    if (!row)
        return false;
    unsigned roles = (unsigned)json_int(row, "roles");
    *who = (credential){.is_user = true,
                        .roles = roles,
                        .scopes = roles_scopes(roles),
                        .max_priority = MSI_DISTRESS};
    text_copy(who->name.text, sizeof who->name.text, json_text(row, "name"));
    json_decref(row);
    return true;
}

bool credential_of_token(identity *people, const char *secret, credential *who, sc_error *err)
{
    json_t *row = db_object(people->store, SELECT_TOKEN " AND t.hash = ?", db_int(clock_utc()),
                            db_text(credential_hash_of(secret).hex));
    bool found = take_token(people, row, who);
    return db_check(people->store, err) &&
           (found ||
            error_set(err, ERROR_FORBIDDEN, "Authorization",
                      "the token is unknown, expired or revoked, or its user is disabled"));
}

static bool take_opener(identity *people, const json_t *session, credential *who)
{
    const char *token = json_text_or(session, "token", NULL);
    if (token)
        return take_token(people,
                          db_object(people->store, SELECT_TOKEN " AND t.id = ?",
                                    db_int(clock_utc()), db_text(token)),
                          who);
    return take_user(db_object(people->store,
                               "SELECT name, roles FROM users WHERE name = ? AND NOT disabled",
                               db_text(json_text(session, "user"))),
                     who);
}

/* Made from the cookie, which no page can read, and not from its hash, which is stored. */
static credential_hash csrf_of(const char *secret)
{
    char *text = mem_printf("csrf %s", secret);
    credential_hash csrf = credential_hash_of(text);
    free(text);
    return csrf;
}

bool credential_of_session(identity *people, const char *secret, bool bearer, credential *who,
                           sc_error *err)
{
    credential_hash hash = credential_hash_of(secret);
    json_t *session = db_object(people->store,
                                "SELECT user, token, expires_at FROM sessions"
                                " WHERE hash = ? AND bearer = ? AND expires_at > ?",
                                db_text(hash.hex), db_int(bearer), db_int(clock_utc()));
    bool found = session && take_opener(people, session, who);
    if (found) {
        who->session = hash;
        who->expires_at = json_int(session, "expires_at");
        if (!bearer)
            who->csrf = csrf_of(secret);
    }
    json_decref(session);
    return db_check(people->store, err) &&
           (found || error_set(err, ERROR_FORBIDDEN, bearer ? "Authorization" : "Cookie",
                               "the session has ended; log in again"));
}

bool credential_of_request(const exchange *asked, credential *who, sc_error *err)
{
    identity *people = server_identity(asked);
    const char *header = exchange_header(asked, "Authorization");
    const char *cookie =
        MHD_lookup_connection_value(asked->connection, MHD_COOKIE_KIND, people->cookie_name);
    if (!header && cookie)
        return credential_of_session(people, cookie, false, who, err);
    if (!header || strncasecmp(header, SCHEME, strlen(SCHEME)) != 0)
        return error_set(err, ERROR_FORBIDDEN, "Authorization",
                         "log in, or send the header \"Authorization: Bearer TOKEN\"; the "
                         "administrator's token is in the state folder, in admin.token");
    const char *secret = header + strlen(SCHEME);
    secret += strspn(secret, SPACE);
    if (strncmp(secret, CREDENTIAL_SESSION_PREFIX, strlen(CREDENTIAL_SESSION_PREFIX)) == 0)
        return credential_of_session(people, secret, true, who, err);
    return credential_of_token(people, secret, who, err);
}

json_t *credential_actor(const credential *who)
{
    return json_pack("{s:s, s:s+, s:o, s:s}", "name", who->name.text, "token",
                     who->token[0] ? "" : "user:", who->token[0] ? who->token : who->name.text,
                     "scopes", scopes_to_json(who->scopes), "max_priority",
                     msi_priority_name(who->max_priority));
}

void credential_refuse(exchange *asked, const sc_error *err)
{
    exchange_fail_with(
        asked, err->kind == ERROR_FORBIDDEN ? MHD_HTTP_UNAUTHORIZED : problem_status(err), err);
}

static bool is_origin(const char *origin, const char *scheme, const char *host)
{
    return host && strncasecmp(origin, scheme, strlen(scheme)) == 0 &&
           strcasecmp(origin + strlen(scheme), host) == 0;
}

/* A plain server accepts https as well, since a proxy may provide it. */
bool credential_check_origin(const exchange *asked, sc_error *err)
{
    const char *origin = exchange_header(asked, "Origin"), *host = exchange_header(asked, "Host");
    const char *site = exchange_header(asked, "Sec-Fetch-Site");
    bool ours = !origin || is_origin(origin, "https://", host) ||
                (!server_identity(asked)->secure && is_origin(origin, "http://", host));
    return (ours && (!site || strcmp(site, "same-origin") == 0)) ||
           error_set(err, ERROR_FORBIDDEN, "Origin",
                     "the request comes from a page that is not this station's; a proxy must pass "
                     "the Host header on unchanged");
}

bool credential_check_forgery(const exchange *asked, const credential *who, sc_error *err)
{
    if (!who->csrf.hex[0] || strcmp(asked->route->method, "GET") == 0)
        return true;
    const char *given = exchange_header(asked, CSRF_HEADER);
    size_t length = strlen(who->csrf.hex);
    if (!given || strlen(given) != length || CRYPTO_memcmp(given, who->csrf.hex, length) != 0)
        return error_set(
            err, ERROR_FORBIDDEN, CSRF_HEADER,
            "with a cookie, send the csrf_token of GET /api/v1/session as " CSRF_HEADER);
    return credential_check_origin(asked, err);
}
