#include "services/api/sessions.h"

#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "services/api/attempts.h"
#include "services/api/credential.h"
#include "services/api/form.h"
#include "services/api/roles.h"
#include "services/api/server.h"

enum {
    SESSION_LIMIT = 64 /* cookies, and as many bearers, for each user or token */
};

static json_t *view_of(const credential *who)
{
    return json_pack("{s:s, s:s, s:o, s:o, s:s, s:o, s:s?}", "name", who->name.text, "kind",
                     who->is_user ? "user" : "machine", "roles", roles_to_json(who->roles),
                     "scopes", scopes_to_json(who->scopes), "max_priority",
                     msi_priority_name(who->max_priority), "expires_at", json_time(who->expires_at),
                     "csrf_token", who->csrf.hex[0] ? who->csrf.hex : NULL);
}

/* An https origin on a plain server means that a proxy provides TLS. */
static void set_cookie(exchange *asked, const char *value, int64_t lifetime)
{
    const identity *people = server_identity(asked);
    const char *origin = exchange_header(asked, "Origin");
    bool secure = people->secure || (origin && strncmp(origin, "https:", strlen("https:")) == 0);
    char *cookie =
        mem_printf("%s=%s; Path=/; Max-Age=%d; HttpOnly; SameSite=Strict%s", people->cookie_name,
                   value, (int)(lifetime / NS_PER_S), secure ? "; Secure" : "");
    exchange_add_header(asked, "Set-Cookie", cookie);
    free(cookie);
}

static void store_session(const exchange *asked, const credential *opener, const char *secret,
                          bool bearer)
{
    db *store = asked->station->store;
    const char *token = opener->token[0] ? opener->token : NULL;
    const char *user = token ? NULL : opener->name.text;
    int64_t now = clock_utc();
    int64_t end = now + config_duration(asked->station->settings, "api.session_lifetime");
    if (opener->expires_at && opener->expires_at < end)
        end = opener->expires_at;
    db_run(store,
           "DELETE FROM sessions WHERE expires_at <= ? OR rowid IN (SELECT rowid FROM sessions"
           " WHERE user IS ? AND token IS ? AND bearer = ? ORDER BY rowid DESC LIMIT -1 OFFSET ?)",
           db_int(now), db_text(user), db_text(token), db_int(bearer), db_int(SESSION_LIMIT - 1));
    db_run(store,
           "INSERT INTO sessions (hash, user, token, bearer, expires_at) VALUES (?, ?, ?, ?, ?)",
           db_text(credential_hash_of(secret).hex), db_text(user), db_text(token), db_int(bearer),
           db_int(end));
    if (user)
        attempts_succeed(asked, user);
    audit_note(store, now, opener->name.text, "session.opened", opener->name.text,
               json_pack("{s:s, s:s*, s:s}", "with", token ? "token" : "password", "token_id",
                         token, "address", server_address(asked).text));
}

static void open_session(exchange *asked, const credential *opener, bool bearer)
{
    credential_secret secret = credential_make_secret(CREDENTIAL_SESSION_PREFIX);
    credential who = {0};
    sc_error err;
    db_begin(asked->station->store);
    store_session(asked, opener, secret.text, bearer);
    bool ok = credential_of_session(server_identity(asked), secret.text, bearer, &who, &err);
    if (!form_commit(asked, ok, &err))
        return;
    json_t *view = view_of(&who);
    if (bearer)
        json_object_set_new(view, "token", json_string(secret.text));
    exchange_respond_json(asked, MHD_HTTP_CREATED, view);
    if (!bearer)
        set_cookie(asked, secret.text, who.expires_at - clock_utc());
}

/* A good token is never held back: nobody can guess one, so others' failures say nothing of it. */
static void open_with_token(exchange *asked, const json_t *body)
{
    credential opener;
    sc_error err;
    if (credential_of_token(server_identity(asked), json_text(body, "token"), &opener, &err)) {
        open_session(asked, &opener, json_flag(body, "bearer"));
    } else if (err.kind != ERROR_FORBIDDEN) {
        exchange_fail(asked, &err);
    } else if (attempts_admit(asked, NULL)) {
        attempts_fail(asked, NULL);
        text_copy(err.field, sizeof err.field, "token");
        credential_refuse(asked, &err);
    }
}

/* The user whose password a job checks: the actor, or the one who is logging in. */
static const char *claimant(const hashing *job)
{
    return json_text(job->asked->actor ? job->asked->actor : job->body, "name");
}

/* Leaves both empty unless there is such a user who may log in. Responds if the store fails. */
static bool find_user(const hashing *job, actor_name *name, password_hash *stored)
{
    db *store = job->asked->station->store;
    json_t *user =
        db_object(store, "SELECT name, password FROM users WHERE name = ? AND NOT disabled",
                  db_text(claimant(job)));
    text_copy(name->text, sizeof name->text, json_text(user, "name"));
    text_copy(stored->text, sizeof stored->text, json_text(user, "password"));
    json_decref(user);
    sc_error err;
    if (db_check(store, &err))
        return true;
    exchange_fail(job->asked, &err);
    return false;
}

static bool admit(hashing *job)
{
    return attempts_admit(job->asked, claimant(job)) &&
           find_user(job, &(actor_name){0}, &job->stored);
}

/* Whether the password was right, and the user has not changed while it was being checked. If not,
 * it has responded with `status` and `refusal`. */
static bool confirm(const hashing *job, actor_name *name, unsigned status, const sc_error *refusal)
{
    password_hash present;
    if (!find_user(job, name, &present))
        return false;
    if (job->matched && strcmp(present.text, job->stored.text) == 0)
        return true;
    attempts_fail(job->asked, claimant(job));
    exchange_fail_with(job->asked, status, refusal);
    return false;
}

static void finish_opening(hashing *job)
{
    static const sc_error WRONG = {ERROR_FORBIDDEN, "", "the name or the password is wrong"};
    credential opener = {0};
    if (confirm(job, &opener.name, MHD_HTTP_UNAUTHORIZED, &WRONG))
        open_session(job->asked, &opener, json_flag(job->body, "bearer"));
}

static bool check_opening(const json_t *body, sc_error *err)
{
    bool name = json_object_get(body, "name"), password = json_object_get(body, "password");
    if (json_object_get(body, "token") ? name || password : !name || !password)
        return error_set(err, ERROR_INVALID, "body", "give either name and password, or token");
    return strlen(json_text(body, "password")) <= PASSWORD_MAX_BYTES ||
           error_set(err, ERROR_INVALID, "password", "no password has more than %d bytes",
                     PASSWORD_MAX_BYTES);
}

void sessions_open(exchange *asked)
{
    static const form_member MEMBERS[] = {{"name", JSON_STRING},
                                          {"password", JSON_STRING},
                                          {"token", JSON_STRING},
                                          {"bearer", JSON_TRUE},
                                          {0}};
    json_t *body = form_read(asked, MEMBERS);
    if (!body)
        return;
    sc_error err;
    if (!credential_check_origin(asked, &err) || !check_opening(body, &err))
        exchange_fail(asked, &err);
    else if (json_object_get(body, "token"))
        open_with_token(asked, body);
    else
        hasher_submit(server_identity(asked)->passwords,
                      &(hashing){.asked = asked,
                                 .body = json_incref(body),
                                 .offered = json_text(body, "password"),
                                 .admit = admit,
                                 .finish = finish_opening});
    json_decref(body);
}

static bool find_credential(exchange *asked, credential *who)
{
    sc_error err;
    if (credential_of_request(asked, who, &err))
        return true;
    credential_refuse(asked, &err);
    return false;
}

void sessions_get(exchange *asked)
{
    credential who;
    if (find_credential(asked, &who))
        exchange_respond_json(asked, MHD_HTTP_OK, view_of(&who));
}

static bool end_session(const exchange *asked, const credential *who, sc_error *err)
{
    if (!who->session.hex[0])
        return error_set(err, ERROR_CONFLICT, "Authorization",
                         "this is a token, not a session; it works until it expires or an "
                         "administrator revokes it");
    db_run(asked->station->store, "DELETE FROM sessions WHERE hash = ?", db_text(who->session.hex));
    form_audit(asked, "session.closed", who->name.text, NULL);
    return true;
}

void sessions_close(exchange *asked)
{
    credential who;
    if (!find_credential(asked, &who))
        return;
    sc_error err;
    db_begin(asked->station->store);
    if (!form_commit(asked, end_session(asked, &who, &err), &err))
        return;
    who.expires_at = clock_utc();
    exchange_respond_json(asked, MHD_HTTP_OK, view_of(&who));
    if (who.csrf.hex[0])
        set_cookie(asked, "", 0);
}

static void finish_changing(hashing *job)
{
    static const sc_error WRONG = {ERROR_FORBIDDEN, "old_password", "the old password is wrong"};
    exchange *asked = job->asked;
    db *store = asked->station->store;
    actor_name name;
    credential who;
    if (!find_credential(asked, &who) || !confirm(job, &name, MHD_HTTP_FORBIDDEN, &WRONG))
        return;
    db_begin(store);
    db_run(store, "UPDATE users SET password = ? WHERE name = ?", db_text(job->made.text),
           db_text(name.text));
    db_run(store, "DELETE FROM sessions WHERE user = ? AND hash != ?", db_text(name.text),
           db_text(who.session.hex));
    form_audit(asked, "user.changed", name.text, json_pack("{s:b}", "password_changed", true));
    sc_error err;
    if (form_commit(asked, true, &err))
        exchange_respond_json(asked, MHD_HTTP_OK, view_of(&who));
}

static bool check_change(const credential *who, const json_t *body, sc_error *err)
{
    if (!who->is_user)
        return error_set(err, ERROR_CONFLICT, NULL, "%s is a machine, which has no password",
                         who->name.text);
    if (!json_object_get(body, "old_password"))
        return error_set(err, ERROR_INVALID, "old_password", "old_password is missing");
    return password_check(json_text_or(body, "new_password", NULL), "new_password", err);
}

void sessions_change_password(exchange *asked)
{
    static const form_member MEMBERS[] = {
        {"old_password", JSON_STRING}, {"new_password", JSON_STRING}, {0}};
    credential who;
    json_t *body = find_credential(asked, &who) ? form_read(asked, MEMBERS) : NULL;
    if (!body)
        return;
    sc_error err;
    if (check_change(&who, body, &err))
        hasher_submit(server_identity(asked)->passwords,
                      &(hashing){.asked = asked,
                                 .body = json_incref(body),
                                 .offered = json_text(body, "old_password"),
                                 .fresh = json_text(body, "new_password"),
                                 .admit = admit,
                                 .finish = finish_changing});
    else
        exchange_fail(asked, &err);
    json_decref(body);
}
