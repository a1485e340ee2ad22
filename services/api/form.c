#include "services/api/form.h"

#include <string.h>

#include "common/util/json.h"

static bool refuse_unknown(const char *name, const form_member *members, sc_error *err)
{
    buffer known = {0};
    for (; members->name; members++)
        buffer_printf(&known, "%s%s", known.size ? ", " : "", members->name);
    error_fill(err, ERROR_INVALID, name, "the body takes %s, not \"%.64s\"", buffer_text(&known),
               name);
    buffer_free(&known);
    return false;
}

static bool check_member(const char *name, const json_t *value, const form_member *members,
                         sc_error *err)
{
    static const char *const WANTED[] = {
        [JSON_STRING] = "text", [JSON_ARRAY] = "a list", [JSON_TRUE] = "true or false"};
    const form_member *member = members;
    while (member->name && strcmp(member->name, name) != 0)
        member++;
    if (!member->name)
        return refuse_unknown(name, members, err);
    return json_is_null(value) ||
           (json_is_false(value) ? JSON_TRUE : json_typeof(value)) == member->type ||
           error_set(err, ERROR_INVALID, name, "%s must be %s", name, WANTED[member->type]);
}

json_t *form_read(exchange *asked, const form_member *members)
{
    sc_error err;
    json_t *body = exchange_json(asked, &err), *value;
    bool ok = body != NULL;
    const char *name;
    void *next;
    json_object_foreach_safe (body, next, name, value) {
        ok = ok && check_member(name, value, members, &err);
        if (json_is_null(value))
            json_object_del(body, name);
    }
    if (ok)
        return body;
    json_decref(body);
    exchange_fail(asked, &err);
    return NULL;
}

bool form_commit(exchange *asked, bool ok, sc_error *err)
{
    db *store = asked->station->store;
    /* A failed store explains whatever else went wrong, and committing clears the failure. */
    if (ok || !db_check(store, NULL))
        ok = db_commit(store, err) && ok;
    else
        db_rollback(store);
    if (!ok)
        exchange_fail(asked, err);
    return ok;
}

void form_respond(exchange *asked, unsigned status, json_t *view)
{
    sc_error err;
    if (db_check(asked->station->store, &err)) {
        exchange_respond_json(asked, status, view);
        return;
    }
    json_decref(view);
    exchange_fail(asked, &err);
}

void form_audit(const exchange *asked, const char *action, const char *target, json_t *detail)
{
    audit_note(asked->station->store, clock_utc(), json_text(asked->actor, "name"), action, target,
               detail);
}
