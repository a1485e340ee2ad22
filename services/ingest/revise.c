#include "services/ingest/revise.h"

#include <string.h>

#include "common/util/json.h"
#include "proto/bus/messages.h"
#include "proto/station/scopes.h"
#include "services/ingest/bearers.h"
#include "services/ingest/bulletin.h"
#include "services/ingest/deliveries.h"
#include "services/ingest/history.h"
#include "services/ingest/lifecycle.h"
#include "services/ingest/parameters.h"
#include "services/ingest/succession.h"
#include "services/ingest/terms.h"
#include "services/ingest/views.h"

bool revise_may_rank(const request *asked, msi_priority priority, sc_error *err)
{
    msi_priority highest = scopes_max_priority(asked->message->actor);
    return priority >= highest ||
           error_set(err, ERROR_FORBIDDEN, "priority", "this token may give up to %s, not %s",
                     msi_priority_name(highest), msi_priority_name(priority));
}

static bool is_in(db *store, int64_t seq, const char *states)
{
    return db_number(store, "SELECT instr(?, state) FROM messages WHERE seq = ?", db_text(states),
                     db_int(seq));
}

/* The seq of the request's message, if it is in one of `states` and within the actor's reach. */
static int64_t find_in(db *store, const request *asked, unsigned reach, const char *states,
                       const char *deed, sc_error *err)
{
    int64_t seq = views_find(store, asked, reach, err);
    if (!seq || is_in(store, seq, states))
        return seq;
    json_t *row = db_object(store,
                            "SELECT CASE state WHEN 'draft' THEN 'is a draft'"
                            " WHEN 'in_force' THEN 'is in force' WHEN 'expired' THEN"
                            " 'has already expired' ELSE 'has already been ' || state END AS state"
                            " FROM messages WHERE seq = ?",
                            db_int(seq));
    error_fill(err, ERROR_CONFLICT, "id", "the message %s, so it cannot be %s",
               json_text(row, "state"), deed);
    json_decref(row);
    return 0;
}

static bool reply_with(db *store, int64_t seq, request *asked)
{
    return envelope_set_body(asked->reply, views_message(store, seq));
}

static bool needs_second_person(const service *self, int64_t seq, const request *asked)
{
    return config_flag(self->settings, "messages.approval") &&
           db_number(self->store,
                     "SELECT 1 FROM history WHERE message = ? AND actor = ? COLLATE NOCASE"
                     " AND event IN ('submitted', 'changed')",
                     db_int(seq), db_text(asked->actor));
}

static bool approve(void *context, request *asked, sc_error *err)
{
    service *self = context;
    int64_t seq = find_in(self->store, asked, SCOPE_APPROVE, "draft", "approved", err);
    if (!seq)
        return false;
    const char *seen = json_text(asked->body, "revision");
    if (seen[0] && db_number(self->store, "SELECT revision != ? + 0 FROM messages WHERE seq = ?",
                             db_text(seen), db_int(seq)))
        return error_set(err, ERROR_CONFLICT, "revision",
                         "the message has been changed since revision %s; read it again", seen);
    if (needs_second_person(self, seq, asked))
        return error_set(
            err, ERROR_FORBIDDEN, "id",
            "you submitted or changed this message, so a second person must approve it");
    return lifecycle_approve(self, seq, asked->actor, NULL, asked->now, err) &&
           reply_with(self->store, seq, asked);
}

static bool reject(void *context, request *asked, sc_error *err)
{
    db *store = ((service *)context)->store;
    const char *reason;
    int64_t seq = find_in(store, asked, SCOPE_APPROVE, "draft", "rejected", err);
    if (!seq || !parameter_label(asked->body, "reason", &reason, err))
        return false;
    json_t *whole = json_sprintf("rejected%s%s", reason[0] ? ": " : "", reason);
    lifecycle_end(store, seq, asked->actor, json_string_value(whole), asked->now);
    json_decref(whole);
    return reply_with(store, seq, asked);
}

/* Cancelling twice changes nothing. */
static bool cancel(void *context, request *asked, sc_error *err)
{
    service *self = context;
    const char *reason;
    bool announce = false;
    int64_t seq = find_in(self->store, asked, SCOPE_OPERATE, "draft approved in_force cancelled",
                          "cancelled", err);
    if (!seq || !parameter_label(asked->body, "reason", &reason, err) ||
        !parameter_flag(asked->body, "announce", &announce, err))
        return false;
    announce = announce && is_in(self->store, seq, "in_force");
    lifecycle_end(self->store, seq, asked->actor, reason[0] ? reason : NULL, asked->now);
    return (!announce || bulletin_announce_cancellation(self, seq, asked, err)) &&
           reply_with(self->store, seq, asked);
}

static bool repeat(void *context, request *asked, sc_error *err)
{
    service *self = context;
    int64_t seq = find_in(self->store, asked, SCOPE_OPERATE, "in_force", "repeated", err);
    if (!seq)
        return false;
    history_add(self->store, (history_entry){seq, asked->now, "repeated", .actor = asked->actor});
    deliveries_repeat(self->store, seq, asked->now);
    return reply_with(self->store, seq, asked);
}

#define TERMS_SELECT                                                                          \
    "SELECT priority, address AS \"address:json\", bearers AS \"bearers:json\", valid_until," \
    " repeat_every, bearers_given, starts_at FROM messages WHERE seq = ?"

static bool change_priority(const service *self, const request *asked, const json_t *given,
                            json_t *terms_now, sc_error *err)
{
    msi_priority old = MSI_ROUTINE, priority;
    const char *text = json_text(given, "priority");
    if (!text[0])
        return true;
    if (!msi_priority_parse(text, &priority, err) || !revise_may_rank(asked, priority, err))
        return false;
    /* A pause that went with the old priority follows the new one. */
    msi_priority_parse(json_text(terms_now, "priority"), &old, NULL);
    if (json_int(terms_now, "repeat_every") == terms_usual_repeat(self->settings, old))
        json_object_set_new(terms_now, "repeat_every",
                            json_integer(terms_usual_repeat(self->settings, priority)));
    json_object_set_new(terms_now, "priority", json_string(msi_priority_name(priority)));
    return true;
}

static bool change_times(const json_t *given, json_t *terms_now, int64_t now, sc_error *err)
{
    int64_t until = json_int(terms_now, "valid_until"), length = 0;
    int64_t pause = json_int(terms_now, "repeat_every");
    if (!parameter_time(given, "valid_until", &until, err) ||
        !parameter_duration(given, "valid_for", NS_PER_S, &length, err) ||
        !parameter_duration(given, "repeat_every", 0, &pause, err))
        return false;
    if (length && json_text(given, "valid_until")[0])
        return error_set(err, ERROR_INVALID, "valid_for",
                         "give valid_for or valid_until, not both");
    int64_t start = json_int(terms_now, "starts_at");
    until = length ? (start > now ? start : now) + length : until;
    if (until <= now)
        return error_set(err, ERROR_UNPROCESSABLE, "valid_until",
                         "valid_until is past; to end the message now, cancel it");
    json_object_set_new(terms_now, "valid_until", json_integer(until));
    json_object_set_new(terms_now, "repeat_every", json_integer(pause));
    return true;
}

/* Each of mmsi, group and area that is given replaces that part of the address. */
static bool change_recipients(const json_t *given, json_t *terms_now, sc_error *err)
{
    static const char *const PARTS[] = {"mmsi", "group", "area"};
    msi_address address;
    unsigned bearers;
    if (!msi_address_parse(json_text(given, "mmsi"), json_text(given, "group"),
                           json_text(given, "area"), &address, err) ||
        !bearers_parse(json_text(given, "bearers"), &bearers, err))
        return false;
    json_t *parts = msi_address_to_json(&address), *whole = json_object_get(terms_now, "address");
    for (size_t i = 0; i < 3; i++)
        if (json_object_get(given, PARTS[i]))
            json_object_set(whole, PARTS[i], json_object_get(parts, PARTS[i]));
    json_decref(parts);
    if (json_object_get(given, "bearers"))
        json_object_set_new(terms_now, "bearers_given", json_integer(bearers != 0));
    if (bearers)
        json_object_set_new(terms_now, "bearers", bearers_to_json(bearers));
    return msi_address_from_json(whole, &address, err);
}

/* Stores changed terms as the next revision, which goes out afresh. */
static bool store_revision(service *self, int64_t seq, json_t *after, const request *asked,
                           sc_error *err)
{
    db *store = self->store;
    if (strcmp(json_text(after, "priority"), "distress") != 0 &&
        needs_second_person(self, seq, asked) &&
        db_number(store,
                  "SELECT priority = 'distress' AND state != 'draft' AND approved_by ISNULL"
                  " FROM messages WHERE seq = ?",
                  db_int(seq)))
        return error_set(err, ERROR_FORBIDDEN, "priority",
                         "as distress it went without approval, so a second person must lower it");
    int64_t revision = db_number(
        store,
        "UPDATE messages SET revision = revision + 1, priority = ?2 ->> 'priority',"
        " audience = iif(address = ?2 -> 'address', audience, ?2 -> 'address'),"
        " address = ?2 -> 'address', bearers = ?2 -> 'bearers', valid_until = ?2 ->> 'valid_until',"
        " bearers_given = ?2 ->> 'bearers_given',"
        " repeat_every = ?2 ->> 'repeat_every' WHERE seq = ?1 RETURNING revision",
        db_int(seq), db_json(after));
    json_object_del(after, "bearers_given");
    json_object_del(after, "starts_at");
    json_object_set_new(after, "revision", json_integer(revision));
    json_object_set_new(after, "valid_until", json_time(json_int(after, "valid_until")));
    json_object_set_new(after, "repeat_every",
                        json_integer(json_int(after, "repeat_every") / NS_PER_S));
    history_add(store, (history_entry){seq, asked->now, "changed", asked->actor, .detail = after});
    if (!deliveries_settle(self, seq, asked->now, &(int64_t){0}, err))
        return false;
    if (is_in(store, seq, "draft") && strcmp(json_text(after, "priority"), "distress") == 0 &&
        db_number(store, "SELECT (starts_at > ?) IS NOT TRUE FROM messages WHERE seq = ?",
                  db_int(asked->now), db_int(seq)))
        return succession_check(store, seq, err) &&
               lifecycle_approve(self, seq, NULL, NULL, asked->now, err);
    if (is_in(store, seq, "in_force")) {
        deliveries_withdraw(store, seq, NULL, NULL, asked->now);
        db_run(store, "DELETE FROM deliveries WHERE message = ?", db_int(seq));
        deliveries_order(self, seq, asked->now);
    }
    return true;
}

static bool change(void *context, request *asked, sc_error *err)
{
    static const char *const KNOWN[] = {"priority",     "valid_for", "valid_until",
                                        "repeat_every", "bearers",   "mmsi",
                                        "group",        "area",      NULL};
    service *self = context;
    int64_t seq =
        find_in(self->store, asked, SCOPE_OPERATE, "draft approved in_force", "changed", err);
    json_t *given =
        seq ? parameters_from_json(json_object_get(asked->body, "changes"), KNOWN, err) : NULL;
    if (!given)
        return false;
    json_t *before = db_object(self->store, TERMS_SELECT, db_int(seq));
    json_t *after = json_deep_copy(before);
    bool ok = change_priority(self, asked, given, after, err) &&
              change_times(given, after, asked->now, err) && change_recipients(given, after, err) &&
              (json_equal(before, after) || store_revision(self, seq, after, asked, err));
    json_decref(after);
    json_decref(before);
    json_decref(given);
    return ok && reply_with(self->store, seq, asked);
}

const command REVISE_COMMANDS[] = {
    {BUS_MESSAGE_APPROVE, approve, .writes = true}, {BUS_MESSAGE_REJECT, reject, .writes = true},
    {BUS_MESSAGE_CANCEL, cancel, .writes = true},   {BUS_MESSAGE_REPEAT, repeat, .writes = true},
    {BUS_MESSAGE_CHANGE, change, .writes = true},   {0},
};
