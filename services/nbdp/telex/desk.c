#include "services/nbdp/telex/desk.h"

#include <string.h>

#include "common/service/service.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/bus/telex.h"
#include "proto/nbdp/identity.h"
#include "proto/nbdp/telex_text.h"
#include "services/nbdp/telex/calls.h"

enum {
    MODE_ARQ,
    MODE_SELECTIVE,
    MODE_COLLECTIVE,
};

static const char *const MODES[] = {"arq", "selective", "collective"};

static db *store_of(void *context)
{
    return ((service *)context)->store;
}

int64_t desk_queued(db *store)
{
    return db_number(
        store, "SELECT count(*) FROM telex_calls WHERE ended_at IS NULL AND state = 'queued'");
}

static json_t *find(db *store, const request *asked, sc_error *err)
{
    const char *name = json_text(asked->body, "id");
    int64_t call;
    json_t *facts = text_to_int(name, 1, INT64_MAX, &call) ? calls_facts(store, call) : NULL;
    if (!facts)
        error_fill(err, ERROR_NOT_FOUND, "id", "there is no telex call \"%s\"", name);
    return facts;
}

/* Answers with the call. Unless `action` is NULL it is audited, with `detail`, which it takes. */
static bool answer(db *store, request *asked, int64_t call, const char *action, json_t *detail)
{
    json_t *view = calls_view(store, asked->now, call);
    if (action)
        audit_note(store, asked->now, asked->actor, action, json_text(view, "id"), detail);
    return envelope_set_body(asked->reply, view);
}

/* Adds the request's text to a call that has `before` characters. */
static bool add_text(db *store, const request *asked, int64_t call, int64_t before, bool required,
                     sc_error *err)
{
    buffer text = {0};
    json_t *changes = json_array();
    bool ok = telex_text_prepare(json_text(json_object_get(asked->body, "changes"), "text"), &text,
                                 changes, err);
    if (ok && required && !text.size)
        ok = error_set(err, ERROR_INVALID, "text", "there is no text to send");
    if (ok && before + (int64_t)text.size > DESK_MAX_CHARACTERS)
        ok = error_set(err, ERROR_TOO_LARGE, "text", "a call can send at most %d characters",
                       DESK_MAX_CHARACTERS);
    if (ok && text.size)
        calls_add_order(store, asked->now, call, asked->actor, LINE_TEXT, buffer_text(&text),
                        changes);
    buffer_free(&text);
    json_decref(changes);
    return ok;
}

static bool read_ship(const config *settings, const char *given, int mode,
                      char ship[NBDP_IDENTITY_TEXT], sc_error *err)
{
    if (mode == MODE_COLLECTIVE)
        return !*given || error_set(err, ERROR_INVALID, "to",
                                    "a collective emission goes to all ships, so it names none");
    char digits[32];
    text_copy(digits, sizeof digits, given);
    const char *number = text_trim(digits);
    nbdp_identity identity;
    if (number[strspn(number, "0123456789")] || !nbdp_identity_parse(number, &identity, NULL))
        return error_set(err, ERROR_INVALID, "to",
                         "name the ship by its MMSI of nine digits, or its selective call number "
                         "of four or five, not \"%s\"",
                         number);
    text_copy(ship, NBDP_IDENTITY_TEXT, number);
    return (strcmp(ship, config_text(settings, "telex.mmsi")) != 0 &&
            strcmp(ship, config_text(settings, "telex.selcall")) != 0) ||
           error_set(err, ERROR_UNPROCESSABLE, "to", "%s is this station", ship);
}

static bool place_call(void *context, request *asked, sc_error *err)
{
    const service *owner = context;
    const json_t *given = json_object_get(asked->body, "changes");
    if (!json_check_members(given, (const char *const[]){"to", "text", "mode", NULL},
                            (const char *const[]){"keep_open", NULL}, err))
        return false;
    int mode = text_index(json_text_or(given, "mode", "arq"), MODES, COUNT_OF(MODES));
    if (mode < 0)
        return error_set(err, ERROR_INVALID, "mode",
                         "the mode is arq, selective or collective, not \"%s\"",
                         json_text(given, "mode"));
    bool keep_open = json_flag(given, "keep_open");
    if (keep_open && mode != MODE_ARQ)
        return error_set(err, ERROR_INVALID, "keep_open", "only an ARQ call can be kept open");
    char ship[NBDP_IDENTITY_TEXT] = "";
    if (!read_ship(owner->settings, json_text(given, "to"), mode, ship, err))
        return false;
    if (desk_queued(owner->store) >= DESK_MAX_QUEUED)
        return error_set(err, ERROR_CONFLICT, NULL, "%d calls are queued, which is the limit",
                         DESK_MAX_QUEUED);
    const char *to = *ship ? ship : NULL;
    int64_t call = calls_add(owner->store, asked->now, asked->actor, MODES[mode], to);
    if (!add_text(owner->store, asked, call, 0, !keep_open, err))
        return false;
    if (mode == MODE_ARQ && !keep_open)
        calls_add_order(owner->store, asked->now, call, asked->actor, LINE_END, NULL, NULL);
    return answer(owner->store, asked, call, "telex.queued",
                  json_pack("{s:s, s:s?}", "mode", MODES[mode], "ship", to));
}

static bool check_not_over(const json_t *facts, sc_error *err)
{
    return !json_flag(facts, "over") ||
           error_set(err, ERROR_CONFLICT, NULL, "the call is over; its state is %s",
                     json_text(facts, "state"));
}

static bool check_takes(const json_t *facts, line_order order, sc_error *err)
{
    if (!check_not_over(facts, err))
        return false;
    if (strcmp(json_text(facts, "mode"), MODES[MODE_ARQ]) != 0)
        return error_set(err, ERROR_CONFLICT, NULL, "a one-way emission can only be aborted");
    if (json_flag(facts, "ending") || *json_text(facts, "aborted_by"))
        return error_set(err, ERROR_CONFLICT, NULL, "the call has been told to end");
    return order == LINE_END || json_int(facts, "entries") < DESK_MAX_ENTRIES ||
           error_set(err, ERROR_CONFLICT, NULL,
                     "the transcript has reached its limit of %d entries", DESK_MAX_ENTRIES);
}

static bool give_order(void *context, request *asked, sc_error *err)
{
    static const char *const TYPES[LINE_ORDER_COUNT] = {
        BUS_TELEX_TEXT, BUS_TELEX_OVER, BUS_TELEX_BREAK_IN, BUS_TELEX_WHO_ARE_YOU, BUS_TELEX_END};
    db *store = store_of(context);
    line_order order = (line_order)text_index(asked->message->type, TYPES, COUNT_OF(TYPES));
    json_t *facts = find(store, asked, err);
    int64_t call = json_int(facts, "id"), before = json_int(facts, "characters");
    bool ok =
        facts &&
        json_check_members(json_object_get(asked->body, "changes"),
                           (const char *const[]){"text", NULL}, (const char *const[]){NULL}, err) &&
        check_takes(facts, order, err);
    json_decref(facts);
    if (!ok || (order == LINE_TEXT && !add_text(store, asked, call, before, true, err)))
        return false;
    if (order != LINE_TEXT)
        calls_add_order(store, asked->now, call, asked->actor, order, NULL, NULL);
    return answer(store, asked, call, "telex.ordered",
                  json_pack("{s:s}", "order", order ? CALLS_ORDER_KINDS[order] : "text"));
}

static bool abort_call(void *context, request *asked, sc_error *err)
{
    db *store = store_of(context);
    json_t *facts = find(store, asked, err);
    int64_t call = json_int(facts, "id");
    bool ok = facts && check_not_over(facts, err);
    bool queued = strcmp(json_text(facts, "state"), "queued") == 0;
    json_decref(facts);
    if (!ok)
        return false;
    db_run(store,
           "UPDATE telex_calls SET aborted_by = ?1, reason = ?1 || ' aborted it' WHERE id = ?2",
           db_text(asked->actor), db_int(call));
    if (queued)
        calls_finish(store, asked->now, call, "aborted", NULL);
    return answer(store, asked, call, "telex.aborted", NULL);
}

static int64_t find_id(db *store, const request *asked, sc_error *err)
{
    json_t *facts = find(store, asked, err);
    int64_t call = json_int(facts, "id");
    json_decref(facts);
    return call;
}

static bool mark_read(void *context, request *asked, sc_error *err)
{
    db *store = store_of(context);
    int64_t call = find_id(store, asked, err);
    return call && answer(store, asked, call,
                          calls_mark_read(store, asked->now, call) ? "telex.read" : NULL, NULL);
}

static bool show_call(void *context, request *asked, sc_error *err)
{
    int64_t call = find_id(store_of(context), asked, err);
    return call && answer(store_of(context), asked, call, NULL, NULL);
}

static bool list_calls(void *context, request *asked, sc_error *err)
{
    page wanted;
    return page_read(asked->body, &wanted, err) &&
           envelope_set_body(asked->reply, calls_list(store_of(context), asked->now, wanted));
}

const command DESK_COMMANDS[] = {
    {BUS_TELEX_LIST, list_calls, .writes = false},
    {BUS_TELEX_SHOW, show_call, .writes = false},
    {BUS_TELEX_CALL, place_call, .writes = true},
    {BUS_TELEX_TEXT, give_order, .writes = true},
    {BUS_TELEX_OVER, give_order, .writes = true},
    {BUS_TELEX_BREAK_IN, give_order, .writes = true},
    {BUS_TELEX_WHO_ARE_YOU, give_order, .writes = true},
    {BUS_TELEX_END, give_order, .writes = true},
    {BUS_TELEX_ABORT, abort_call, .writes = true},
    {BUS_TELEX_READ, mark_read, .writes = true},
    {0},
};
