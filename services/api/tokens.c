#include "services/api/tokens.h"

#include <string.h>

#include "common/service/page.h"
#include "common/util/file.h"
#include "common/util/json.h"
#include "common/util/secret.h"
#include "common/util/text.h"
#include "services/api/credential.h"
#include "services/api/form.h"
#include "services/api/roles.h"
#include "services/api/server.h"

#define ADMIN_FILE "admin.token"
#define LIVE "revoked_at IS NULL AND (expires_at IS NULL OR expires_at > ?)"
#define VIEW                                                                                  \
    "id, name, user, roles, scopes, max_priority, built_in AS \"built_in:bool\","             \
    " CASE WHEN " LIVE " THEN 'active' WHEN revoked_at IS NULL THEN 'expired' ELSE 'revoked'" \
    " END AS state, created_at AS \"created_at:time\", created_by,"                           \
    " expires_at AS \"expires_at:time\", last_used_at AS \"last_used_at:time\","              \
    " revoked_at AS \"revoked_at:time\" FROM tokens"

enum {
    ID_LENGTH = 14,
    ADMIN_FILE_LIMIT = 1024,
    LIVE_LIMIT = 10000,
};

typedef struct {
    actor_name name;
    actor_name user; /* empty for a machine */
    unsigned roles;
    unsigned scopes;
    msi_priority max_priority;
    int64_t expires_at;
    bool built_in;
    char id[ID_LENGTH + 1];
    credential_secret secret;
} grant;

/* Gives the grant its id and its secret, and stores it. */
static void issue(db *store, grant *made, const char *by, int64_t now)
{
    secret_text(made->id, sizeof made->id);
    made->secret = credential_make_secret(CREDENTIAL_TOKEN_PREFIX);
    const char *user = made->user.text[0] ? made->user.text : NULL;
    const char *priority = msi_priority_name(made->max_priority);
    db_run(
        store,
        "INSERT INTO tokens (id, name, user, hash, roles, scopes, max_priority, built_in,"
        " created_at, created_by, expires_at) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, nullif(?, 0))",
        db_text(made->id), db_text(made->name.text), db_text(user),
        db_text(credential_hash_of(made->secret.text).hex), db_int(made->roles),
        db_int(made->scopes), db_text(priority), db_int(made->built_in), db_int(now),
        db_text(by ? by : "station"), db_int(made->expires_at));
    audit_note(store, now, by, "token.created", made->id,
               json_pack("{s:s, s:s?, s:o, s:o, s:s, s:o}", "name", made->name.text, "user", user,
                         "roles", roles_to_json(made->roles), "scopes",
                         scopes_to_json(made->scopes), "max_priority", priority, "expires_at",
                         json_time(made->expires_at)));
}

static bool admin_file_is_ours(db *store)
{
    buffer text = {0};
    bool ours =
        file_read(ADMIN_FILE, ADMIN_FILE_LIMIT, &text, NULL) &&
        db_number(store, "SELECT 1 FROM tokens WHERE hash = ? AND built_in AND revoked_at IS NULL",
                  db_text(credential_hash_of(buffer_text(&text)).hex));
    buffer_free(&text);
    return ours;
}

/* The file is written last. A crash before it leaves no good file, so the next start issues
 * another token and revokes the one that nobody saw. */
static bool issue_admin(db *store, int64_t now, sc_error *err)
{
    grant admin = {.name = {NAME_ADMIN},
                   .roles = ROLE_ADMINISTRATOR,
                   .scopes = SCOPES_ALL,
                   .max_priority = MSI_DISTRESS,
                   .built_in = true};
    db_begin(store);
    json_t *old = db_object(
        store,
        "UPDATE tokens SET revoked_at = ? WHERE built_in AND revoked_at IS NULL RETURNING id",
        db_int(now));
    if (old)
        audit_note(store, now, NULL, "token.revoked", json_text(old, "id"),
                   json_pack("{s:s}", "name", NAME_ADMIN));
    issue(store, &admin, NULL, now);
    buffer line = {0};
    buffer_printf(&line, "%s\n", admin.secret.text);
    bool ok = db_commit(store, err) && file_write(ADMIN_FILE, line.data, line.size, 0600, err);
    if (ok)
        log_info("token.issued", "{s:s, s:i}", "file", ADMIN_FILE, "revoked", old != NULL);
    buffer_free(&line);
    json_decref(old);
    return ok;
}

bool tokens_provide_admin(db *store, int64_t now, sc_error *err)
{
    bool ours = admin_file_is_ours(store);
    return db_check(store, err) && (ours || issue_admin(store, now, err));
}

/* Spells out a row's masks, and adds a use that is not yet stored. */
static json_t *present(const exchange *asked, json_t *row)
{
    json_object_set_new(row, "roles", roles_to_json((unsigned)json_int(row, "roles")));
    json_object_set_new(row, "scopes", scopes_to_json((unsigned)json_int(row, "scopes")));
    int64_t used = json_int(server_identity(asked)->last_uses, json_text(row, "id"));
    if (used)
        json_object_set_new(row, "last_used_at", json_time(used));
    return row;
}

static json_t *view_of(const exchange *asked, const char *id, sc_error *err)
{
    db *store = asked->station->store;
    json_t *row =
        db_object(store, "SELECT " VIEW " WHERE id = ?", db_int(clock_utc()), db_text(id));
    if (db_check(store, err) && !row)
        error_fill(err, ERROR_NOT_FOUND, "id", "there is no token %.64s", id);
    return row ? present(asked, row) : NULL;
}

static bool read_machine(db *store, const json_t *body, grant *wanted, sc_error *err)
{
    if (!names_claim(store, json_text_or(body, "name", NULL), "machine", &wanted->name, err) ||
        !roles_read(json_object_get(body, "roles"), &wanted->roles, err))
        return false;
    bool taken = db_number(store, "SELECT 1 FROM tokens WHERE user IS NULL AND name = ? AND " LIVE,
                           db_text(wanted->name.text), db_int(clock_utc()));
    return !taken || json_flag(body, "rotate") ||
           error_set(
               err, ERROR_CONFLICT, "name",
               "the machine %s has a token already; to give it another, send \"rotate\": true",
               wanted->name.text);
}

static bool read_user(db *store, const json_t *body, grant *wanted, sc_error *err)
{
    json_t *user = db_object(store, "SELECT name, roles FROM users WHERE name = ?",
                             db_text(json_text(body, "user")));
    if (!user)
        return error_set(err, ERROR_UNPROCESSABLE, "user", "there is no user %.64s",
                         json_text(body, "user"));
    unsigned held = (unsigned)json_int(user, "roles");
    text_copy(wanted->user.text, sizeof wanted->user.text, json_text(user, "name"));
    json_decref(user);
    const char *label = json_text(body, "name");
    if (!*label || !text_is_printable(label) ||
        !text_copy(wanted->name.text, sizeof wanted->name.text, label))
        return error_set(err, ERROR_INVALID, "name", "name must be a line of 1 to %d bytes",
                         NAME_LIMIT);
    const json_t *roles = json_object_get(body, "roles");
    wanted->roles = held;
    if (roles && !roles_read(roles, &wanted->roles, err))
        return false;
    return roles_within(wanted->roles, roles_scopes(held)) == wanted->roles ||
           error_set(err, ERROR_UNPROCESSABLE, "roles", "these roles give more than %s has",
                     wanted->user.text);
}

static bool read_scopes(const json_t *names, grant *wanted, sc_error *err)
{
    unsigned given = roles_scopes(wanted->roles);
    wanted->scopes = given;
    if (names && !roles_read_scopes(names, &wanted->scopes, err))
        return false;
    return !(wanted->scopes & ~given) || error_set(err, ERROR_UNPROCESSABLE, "scopes",
                                                   "scopes can only narrow what the roles give");
}

static bool read_expiry(const json_t *body, int64_t now, int64_t *expires_at, sc_error *err)
{
    const char *instant = json_text_or(body, "expires_at", NULL);
    const char *duration = json_text_or(body, "valid_for", NULL);
    if (instant && duration)
        return error_set(err, ERROR_INVALID, "valid_for", "give valid_for or expires_at, not both");
    if (instant && (!utc_parse(instant, expires_at) || *expires_at <= now))
        return error_set(err, ERROR_INVALID, "expires_at",
                         "expires_at must lie in the future, and be written like %s",
                         utc_format(now - now % NS_PER_S).text);
    int64_t length = 0;
    if (duration && (!utc_parse_duration(duration, &length) || length <= 0))
        return error_set(err, ERROR_INVALID, "valid_for",
                         "valid_for must be a duration, such as 12h or 90d");
    if (duration)
        *expires_at = now + length;
    return true;
}

static bool read_grant(db *store, const json_t *body, grant *wanted, sc_error *err)
{
    int64_t now = clock_utc();
    if (db_number(store, "SELECT count(*) FROM tokens WHERE " LIVE, db_int(now)) >= LIVE_LIMIT)
        return error_set(err, ERROR_UNPROCESSABLE, NULL, "the limit of %d tokens is reached",
                         LIVE_LIMIT);
    if (!msi_priority_parse(json_text_or(body, "max_priority", "distress"), &wanted->max_priority,
                            NULL))
        return error_set(err, ERROR_INVALID, "max_priority",
                         "max_priority must be distress, urgency, safety or routine");
    return (json_object_get(body, "user") ? read_user : read_machine)(store, body, wanted, err) &&
           read_scopes(json_object_get(body, "scopes"), wanted, err) &&
           read_expiry(body, now, &wanted->expires_at, err);
}

void tokens_create(exchange *asked)
{
    static const form_member MEMBERS[] = {
        {"name", JSON_STRING},      {"user", JSON_STRING},         {"roles", JSON_ARRAY},
        {"scopes", JSON_ARRAY},     {"max_priority", JSON_STRING}, {"expires_at", JSON_STRING},
        {"valid_for", JSON_STRING}, {"rotate", JSON_TRUE},         {0}};
    json_t *body = form_read(asked, MEMBERS);
    if (!body)
        return;
    db *store = asked->station->store;
    grant wanted = {0};
    sc_error err;
    db_begin(store);
    bool ok = read_grant(store, body, &wanted, &err);
    json_decref(body);
    if (ok)
        issue(store, &wanted, json_text(asked->actor, "name"), clock_utc());
    json_t *view = ok ? view_of(asked, wanted.id, &err) : NULL;
    json_object_set_new(view, "token", json_string(wanted.secret.text));
    if (form_commit(asked, view != NULL, &err))
        exchange_respond_json(asked, MHD_HTTP_CREATED, json_incref(view));
    json_decref(view);
}

void tokens_list(exchange *asked)
{
    page wanted;
    sc_error err;
    if (!page_read(asked->parameters, &wanted, &err)) {
        exchange_fail(asked, &err);
        return;
    }
    const char *user = json_text_or(asked->parameters, "user", NULL);
    json_t *rows = db_objects(asked->station->store,
                              "SELECT seq AS cursor, " VIEW " WHERE seq < ?"
                              " AND (? IS NULL OR user = ?) ORDER BY seq DESC LIMIT ?",
                              db_int(clock_utc()), db_int(wanted.before), db_text(user),
                              db_text(user), db_int(wanted.limit + 1));
    for (size_t i = 0; i < json_array_size(rows); i++)
        present(asked, json_array_get(rows, i));
    form_respond(asked, MHD_HTTP_OK, page_reply(wanted, "tokens", rows));
}

void tokens_get(exchange *asked)
{
    sc_error err;
    json_t *view = view_of(asked, json_text(asked->parameters, "id"), &err);
    if (view)
        exchange_respond_json(asked, MHD_HTTP_OK, view);
    else
        exchange_fail(asked, &err);
}

static bool revoke_token(const exchange *asked, const json_t *view, sc_error *err)
{
    if (strcmp(json_text(view, "state"), "revoked") == 0)
        return true;
    if (json_flag(view, "built_in"))
        return error_set(err, ERROR_CONFLICT, "id",
                         "this token is the way back in; to replace it, delete " ADMIN_FILE
                         " and restart the station");
    const char *id = json_text(view, "id");
    db_run(asked->station->store, "UPDATE tokens SET revoked_at = ? WHERE id = ?",
           db_int(clock_utc()), db_text(id));
    form_audit(asked, "token.revoked", id, json_pack("{s:s}", "name", json_text(view, "name")));
    return true;
}

void tokens_revoke(exchange *asked)
{
    sc_error err;
    db_begin(asked->station->store);
    json_t *view = view_of(asked, json_text(asked->parameters, "id"), &err);
    if (form_commit(asked, view && revoke_token(asked, view, &err), &err))
        tokens_get(asked);
    json_decref(view);
}
