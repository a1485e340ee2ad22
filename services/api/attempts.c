#include "services/api/attempts.h"

#include <ctype.h>

#include "common/util/json.h"
#include "services/api/names.h"
#include "services/api/server.h"

typedef struct {
    char text[NAME_LIMIT + 8];
} name_key;

/* A stranger's failures must not keep the officer of the watch from the usual desk, so attempts
 * from there have a count of their own. */
static name_key key_of(const exchange *asked, const char *name)
{
    db *store = asked->station->store;
    bool usual = db_number(store, "SELECT 1 FROM users WHERE name = ? AND last_address = ?",
                           db_text(name), db_text(server_network(asked).text));
    name_key key;
    snprintf(key.text, sizeof key.text, "%d%.*s", usual, NAME_LIMIT + 1, name);
    for (char *at = key.text; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return key;
}

bool attempts_admit(exchange *asked, const char *name)
{
    const identity *people = server_identity(asked);
    int64_t now = clock_steady();
    int64_t wait = throttle_wait(&people->failures_by_address, server_network(asked).text, now);
    int64_t for_name =
        name ? throttle_wait(&people->failures_by_name, key_of(asked, name).text, now) : 0;
    wait = for_name > wait ? for_name : wait;
    if (!wait)
        return true;
    char seconds[24];
    snprintf(seconds, sizeof seconds, "%d", (int)((wait + NS_PER_S - 1) / NS_PER_S));
    sc_error err;
    error_fill(&err, ERROR_UNAVAILABLE, NULL, "too many log-ins have failed; try again in %s s",
               seconds);
    exchange_fail_with(asked, MHD_HTTP_TOO_MANY_REQUESTS, &err);
    exchange_add_header(asked, "Retry-After", seconds);
    metrics_count("logins_limited_total", 1);
    return false;
}

/* An unknown name is left out, since it may be a password typed in the wrong place. */
static void note_failure(const exchange *asked, const char *name)
{
    db *store = asked->station->store;
    db_begin(store);
    json_t *user = db_object(store, "SELECT name FROM users WHERE name = ?", db_text(name));
    audit_note(store, clock_utc(), NULL, "login.failed", json_text_or(user, "name", "(unknown)"),
               json_pack("{s:s, s:s}", "with", name ? "password" : "token", "address",
                         server_address(asked).text));
    json_decref(user);
    sc_error err;
    if (!db_commit(store, &err))
        log_failure("login.not_noted", &err);
}

void attempts_fail(const exchange *asked, const char *name)
{
    identity *people = server_identity(asked);
    int64_t now = clock_steady();
    throttle_count(&people->failures_by_address, server_network(asked).text, now);
    if (name)
        throttle_count(&people->failures_by_name, key_of(asked, name).text, now);
    metrics_count("logins_failed_total", 1);
    if (throttle_wait(&people->failure_notes, "", now)) {
        people->failures_unnoted++;
        return;
    }
    throttle_count(&people->failure_notes, "", now);
    note_failure(asked, name);
}

void attempts_succeed(const exchange *asked, const char *name)
{
    db_run(asked->station->store,
           "UPDATE users SET last_login_at = ?, last_address = ? WHERE name = ?",
           db_int(clock_utc()), db_text(server_network(asked).text), db_text(name));
    throttle_forgive(&server_identity(asked)->failures_by_name, key_of(asked, name).text);
}
