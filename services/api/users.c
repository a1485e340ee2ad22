#include "services/api/users.h"

#include <strings.h>

#include "common/util/json.h"
#include "services/api/admission.h"
#include "services/api/form.h"
#include "services/api/names.h"
#include "services/api/roles.h"
#include "services/api/server.h"

#define SELECT_VIEW                                                                         \
    "SELECT name, roles, disabled AS \"disabled:bool\", created_at AS \"created_at:time\"," \
    " last_login_at AS \"last_login_at:time\" FROM users"

enum {
    USER_LIMIT = 1000
};

static json_t *present(json_t *row)
{
    unsigned roles = (unsigned)json_int(row, "roles");
    json_object_set_new(row, "roles", roles_to_json(roles));
    json_object_set_new(row, "scopes", scopes_to_json(roles_scopes(roles)));
    return row;
}

static json_t *view_of(db *store, const char *name, sc_error *err)
{
    json_t *row = db_object(store, SELECT_VIEW " WHERE name = ?", db_text(name));
    if (db_check(store, err) && !row)
        error_fill(err, ERROR_NOT_FOUND, "name", "there is no user %.64s", name);
    return row ? present(row) : NULL;
}

static void respond_user(exchange *asked, unsigned status, const char *name)
{
    sc_error err;
    json_t *view = view_of(asked->station->store, name, &err);
    if (view)
        exchange_respond_json(asked, status, view);
    else
        exchange_fail(asked, &err);
}

void users_get(exchange *asked)
{
    respond_user(asked, MHD_HTTP_OK, json_text(asked->parameters, "name"));
}

void users_list(exchange *asked)
{
    json_t *rows = db_objects(asked->station->store, SELECT_VIEW " ORDER BY name");
    for (size_t i = 0; i < json_array_size(rows); i++)
        present(json_array_get(rows, i));
    form_respond(asked, MHD_HTTP_OK, json_pack("{s:o}", "users", rows));
}

static bool insert(const hashing *job, sc_error *err)
{
    db *store = job->asked->station->store;
    actor_name name;
    unsigned roles;
    if (!names_claim(store, json_text_or(job->body, "name", NULL), "user", &name, err) ||
        !roles_read(json_object_get(job->body, "roles"), &roles, err))
        return false;
    if (db_number(store, "SELECT count(*) FROM users") >= USER_LIMIT)
        return error_set(err, ERROR_UNPROCESSABLE, NULL, "the limit of %d users is reached",
                         USER_LIMIT);
    bool disabled = json_flag(job->body, "disabled");
    if (!db_run(store,
                "INSERT OR IGNORE INTO users (name, roles, password, disabled, created_at)"
                " VALUES (?, ?, ?, ?, ?)",
                db_text(name.text), db_int(roles), db_text(job->made.text), db_int(disabled),
                db_int(clock_utc())))
        return error_set(err, ERROR_CONFLICT, "name", "there is already a user %s", name.text);
    form_audit(job->asked, "user.created", name.text,
               json_pack("{s:o, s:b}", "roles", roles_to_json(roles), "disabled", disabled));
    return true;
}

static void finish_creating(hashing *job)
{
    if (!admission_confirm(job->asked))
        return;
    sc_error err;
    db_begin(job->asked->station->store);
    if (form_commit(job->asked, insert(job, &err), &err))
        respond_user(job->asked, MHD_HTTP_CREATED, json_text(job->body, "name"));
}

/* Takes the body, and calls `finish` once its password is hashed. */
static void hash_password(exchange *asked, json_t *body, void (*finish)(hashing *job))
{
    const char *password = json_text_or(body, "password", NULL);
    sc_error err;
    if (password_check(password, "password", &err)) {
        hasher_submit(
            server_identity(asked)->passwords,
            &(hashing){.asked = asked, .body = body, .fresh = password, .finish = finish});
        return;
    }
    exchange_fail(asked, &err);
    json_decref(body);
}

void users_create(exchange *asked)
{
    static const form_member MEMBERS[] = {{"name", JSON_STRING},
                                          {"password", JSON_STRING},
                                          {"roles", JSON_ARRAY},
                                          {"disabled", JSON_TRUE},
                                          {0}};
    json_t *body = form_read(asked, MEMBERS);
    if (body)
        hash_password(asked, body, finish_creating);
}

static bool update(const hashing *job, const char *name, sc_error *err)
{
    db *store = job->asked->station->store;
    const json_t *names = json_object_get(job->body, "roles");
    json_t *disabled = json_object_get(job->body, "disabled");
    unsigned roles = 0;
    if (names && !roles_read(names, &roles, err))
        return false;
    db_run(
        store,
        "UPDATE users SET roles = coalesce(nullif(?, 0), roles), disabled = coalesce(?, disabled),"
        " password = coalesce(?, password) WHERE name = ?",
        db_int(roles), disabled ? db_int(json_is_true(disabled)) : db_null(),
        db_text(job->fresh ? job->made.text : NULL), db_text(name));
    if (job->fresh || json_is_true(disabled))
        db_run(store,
               "DELETE FROM sessions WHERE user = ?"
               " OR token IN (SELECT id FROM tokens WHERE user = ?)",
               db_text(name), db_text(name));
    if (json_object_size(job->body))
        form_audit(job->asked, "user.changed", name,
                   json_pack("{s:o*, s:O*, s:b}", "roles", names ? roles_to_json(roles) : NULL,
                             "disabled", disabled, "password_changed", job->fresh != NULL));
    return true;
}

static void finish_changing(hashing *job)
{
    exchange *asked = job->asked;
    if (!admission_confirm(asked))
        return;
    sc_error err;
    db_begin(asked->station->store);
    json_t *user = view_of(asked->station->store, json_text(asked->parameters, "name"), &err);
    if (form_commit(asked, user && update(job, json_text(user, "name"), &err), &err))
        users_get(asked);
    json_decref(user);
}

void users_change(exchange *asked)
{
    static const form_member MEMBERS[] = {
        {"password", JSON_STRING}, {"roles", JSON_ARRAY}, {"disabled", JSON_TRUE}, {0}};
    json_t *body = form_read(asked, MEMBERS);
    if (!body)
        return;
    if (!json_object_get(body, "password")) {
        finish_changing(&(hashing){.asked = asked, .body = body});
    } else if (strcasecmp(json_text(asked->parameters, "name"), json_text(asked->actor, "name")) !=
               0) {
        hash_password(asked, json_incref(body), finish_changing);
    } else {
        sc_error err;
        error_fill(
            &err, ERROR_FORBIDDEN, "password",
            "changing your own password needs the old one; use POST /api/v1/session/password");
        exchange_fail(asked, &err);
    }
    json_decref(body);
}

void users_delete(exchange *asked)
{
    db *store = asked->station->store;
    sc_error err;
    db_begin(store);
    json_t *user = view_of(store, json_text(asked->parameters, "name"), &err);
    if (user) {
        const char *name = json_text(user, "name");
        int64_t revoked =
            db_run(store, "UPDATE tokens SET revoked_at = ? WHERE user = ? AND revoked_at IS NULL",
                   db_int(clock_utc()), db_text(name));
        db_run(store, "DELETE FROM users WHERE name = ?", db_text(name));
        form_audit(asked, "user.deleted", name,
                   json_pack("{s:I}", "tokens_revoked", (json_int_t)revoked));
    }
    if (form_commit(asked, user != NULL, &err))
        exchange_respond_json(asked, MHD_HTTP_OK, json_incref(user));
    json_decref(user);
}
