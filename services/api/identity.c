#include "services/api/identity.h"

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/secret.h"
#include "services/api/tokens.h"

#define SAVE_EVERY (5 * NS_PER_MINUTE)

static const char *const MIGRATIONS[] = {
    /* One row: what sets this station's cookie apart. */
    "CREATE TABLE cookie (suffix TEXT NOT NULL);"
    /* Every name ever given. kind is user or machine. */
    "CREATE TABLE names (name TEXT PRIMARY KEY COLLATE NOCASE, kind TEXT NOT NULL);"
    /* roles and scopes are bit masks. */
    "CREATE TABLE users (name TEXT PRIMARY KEY COLLATE NOCASE, roles INTEGER NOT NULL,"
    " password TEXT NOT NULL, disabled INTEGER NOT NULL, created_at INTEGER NOT NULL,"
    " last_login_at INTEGER, last_address TEXT);"
    /* Without a user, name is a machine's. built_in marks one issued into admin.token. */
    "CREATE TABLE tokens (seq INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, name TEXT NOT NULL,"
    " user TEXT COLLATE NOCASE, hash TEXT NOT NULL UNIQUE, roles INTEGER NOT NULL,"
    " scopes INTEGER NOT NULL, max_priority TEXT NOT NULL, built_in INTEGER NOT NULL,"
    " created_at INTEGER NOT NULL, created_by TEXT NOT NULL, expires_at INTEGER,"
    " last_used_at INTEGER, revoked_at INTEGER);"
    /* Opened with either a user's password or a token. bearer is 0 for a cookie. */
    "CREATE TABLE sessions (hash TEXT PRIMARY KEY,"
    " user TEXT COLLATE NOCASE REFERENCES users ON DELETE CASCADE,"
    " token TEXT REFERENCES tokens (id), bearer INTEGER NOT NULL, expires_at INTEGER NOT NULL)",
    NULL,
};

static void save(void *context)
{
    identity *people = context;
    if (!json_object_size(people->last_uses) && !people->failures_unnoted)
        return;
    db_begin(people->store);
    const char *id;
    json_t *time;
    json_object_foreach (people->last_uses, id, time)
        db_run(people->store, "UPDATE tokens SET last_used_at = ? WHERE id = ?",
               db_int(json_integer_value(time)), db_text(id));
    if (people->failures_unnoted)
        audit_note(people->store, clock_utc(), NULL, "login.failures_omitted", "session",
                   json_pack("{s:I}", "count", (json_int_t)people->failures_unnoted));
    sc_error err;
    if (!db_commit(people->store, &err)) {
        log_failure("identity.not_saved", &err);
        return;
    }
    json_object_clear(people->last_uses);
    people->failures_unnoted = 0;
}

static json_t *provide_cookie(db *store)
{
    char suffix[11];
    secret_text(suffix, sizeof suffix);
    db_run(store, "INSERT INTO cookie SELECT ? WHERE NOT EXISTS (SELECT 1 FROM cookie)",
           db_text(suffix));
    return db_object(store, "SELECT suffix FROM cookie");
}

identity *identity_create(service *station, bool secure, sc_error *err)
{
    db *store = station->store;
    if (!db_migrate(store, "identity", MIGRATIONS, err) ||
        !tokens_provide_admin(store, clock_utc(), err))
        return NULL;
    json_t *cookie = provide_cookie(store);
    if (!db_check(store, err))
        return NULL;
    identity *people = mem_alloc(1, sizeof *people);
    people->store = store;
    people->secure = secure;
    snprintf(people->cookie_name, sizeof people->cookie_name, "%sshorecast-%s",
             secure ? "__Host-" : "", json_text(cookie, "suffix"));
    json_decref(cookie);
    people->passwords = hasher_create(station->thread);
    people->last_uses = json_object();
    people->failures_by_name.burst = 5;
    people->failures_by_name.interval = NS_PER_MINUTE;
    people->failures_by_address.burst = 20;
    people->failures_by_address.interval = 15 * NS_PER_S;
    people->failure_notes.burst = 15;
    people->failure_notes.interval = NS_PER_MINUTE;
    loop_every(station->events, SAVE_EVERY, save, people);
    return people;
}

void identity_destroy(identity *people)
{
    if (!people)
        return;
    save(people);
    hasher_destroy(people->passwords);
    json_decref(people->last_uses);
    free(people);
}
