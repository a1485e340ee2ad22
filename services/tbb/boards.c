#include "services/tbb/boards.h"

#include "common/service/audit.h"
#include "common/util/json.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "proto/bus/tbb.h"
#include "proto/vdes/slot.h"
#include "services/tbb/editions.h"
#include "services/tbb/sharing.h"

enum {
    MAX_UNANNOUNCED = 50,
    LISTED = 100,
};

#define FURTHEST_START (366 * NS_PER_DAY)

static const char *state_of(db *store, const tbb_edition *edition, int64_t now)
{
    if (!edition->version)
        return edition->scheduled ? "scheduled" : "draft";
    if (edition->id == tbb_editions_next(store, now))
        return "announced";
    bool valid = vde_board_is_valid(&edition->draft.board, vdes_slot_at(now));
    return valid && edition->id == tbb_editions_started(store, now) ? "in_force" : "ended";
}

static json_t *announcement_of(const tbb_edition *edition)
{
    if (!edition->version)
        return json_pack("{s:n, s:n, s:n, s:n}", "version", "valid_from", "valid_until", "payload");
    char hex[2 * VDE_BOARD_MAX_BYTES + 1];
    text_hex(edition->payload, edition->size, hex);
    const vde_board *board = &edition->draft.board;
    return json_pack("{s:i, s:o, s:o, s:s}", "version", edition->version, "valid_from",
                     json_time(vdes_slot_start(vde_board_first_slot(board))), "valid_until",
                     json_time(vdes_slot_start(vde_board_end_slot(board))), "payload", hex);
}

static json_t *view_of(db *store, const tbb_edition *edition, int64_t now)
{
    size_t size = vde_board_size(&edition->draft.board);
    json_t *view =
        json_pack("{s:o, s:s, s:i, s:i, s:o}", "id", json_sprintf("%lld", (long long)edition->id),
                  "state", state_of(store, edition, now), "size", (int)size, "fragments",
                  (int)vde_board_fragment_count(size), "faults",
                  edition->version ? json_array() : tbb_sharing_faults(store, &edition->draft));
    json_object_update_new(view, announcement_of(edition));
    json_object_update_new(view, vde_draft_to_json(&edition->draft));
    json_object_update_new(
        view,
        db_object(store,
                  "SELECT created_at AS \"created_at:time\", created_by FROM boards WHERE id = ?",
                  db_int(edition->id)));
    return view;
}

static json_t *map_of(const vde_slot_map *map)
{
    json_t *functions = json_array(), *view = json_pack("{s:o}", "functions", functions);
    size_t count = VDE_MAX_RUNS;
    while (count && map->logical[count - 1].function == VDE_UNUSED)
        count--;
    for (size_t i = 0; i < count; i++)
        json_array_append_new(functions,
                              json_pack("s?", vde_function_name(map->logical[i].function)));
    for (int leg = 0; leg < VDE_LEGS; leg++) {
        json_t *slots = json_array();
        for (int slot = 0; slot < VDES_SLOTS_PER_FRAME; slot++) {
            uint8_t channel = vde_slot_map_channel(map, leg, slot);
            json_array_append_new(slots,
                                  channel == VDE_NO_CHANNEL ? json_null() : json_integer(channel));
        }
        json_object_set_new(view, vde_leg_name(leg), slots);
    }
    return view;
}

static bool find(db *store, const request *asked, tbb_edition *out, sc_error *err)
{
    int64_t id;
    if (text_to_int(json_text(asked->body, "id"), 1, INT64_MAX, &id) &&
        tbb_edition_load(store, id, out))
        return true;
    return db_check(store, err) && error_set(err, ERROR_NOT_FOUND, "id", "there is no such board");
}

static bool find_unannounced(db *store, const request *asked, tbb_edition *out, sc_error *err)
{
    if (!find(store, asked, out, err))
        return false;
    return !out->version ||
           error_set(err, ERROR_CONFLICT, "id",
                     "ships may hold this board as version %d, so it stands; make a new draft",
                     out->version);
}

/* Answers with the board, and notes the deed with all that the board says. */
static bool answer(db *store, request *asked, const char *action, const tbb_edition *edition)
{
    envelope_set_body(asked->reply, view_of(store, edition, asked->now));
    audit_note(store, asked->now, asked->actor, action, json_text(asked->reply->body, "id"),
               vde_draft_to_json(&edition->draft));
    return true;
}

static bool list_boards(void *context, request *asked, sc_error *err)
{
    json_t *views = json_array();
    json_t *ids = db_objects(
        context, "SELECT id FROM boards ORDER BY version DESC NULLS FIRST, id DESC LIMIT ?",
        db_int(LISTED));
    tbb_edition edition;
    for (size_t i = 0; i < json_array_size(ids); i++)
        if (tbb_edition_load(context, json_int(json_array_get(ids, i), "id"), &edition))
            json_array_append_new(views, view_of(context, &edition, asked->now));
    json_decref(ids);
    return envelope_set_body(asked->reply, json_pack("{s:o}", "boards", views)) &&
           db_check(context, err);
}

static bool get_board(void *context, request *asked, sc_error *err)
{
    tbb_edition edition;
    if (!find(context, asked, &edition, err))
        return false;
    json_t *view = view_of(context, &edition, asked->now);
    json_object_set_new(view, "slot_map", map_of(&edition.draft.board.map));
    return envelope_set_body(asked->reply, view) && db_check(context, err);
}

/* A draft starts as a copy of the newest version. */
static bool create_board(void *context, request *asked, sc_error *err)
{
    db *store = context;
    if (db_number(store, "SELECT count(*) FROM boards WHERE version IS NULL") >= MAX_UNANNOUNCED)
        return error_set(err, ERROR_CONFLICT, NULL,
                         "there are %d drafts and scheduled boards; delete one first",
                         MAX_UNANNOUNCED);
    tbb_edition edition;
    if (!tbb_edition_load(store, tbb_editions_newest(store), &edition))
        return error_set(err, ERROR_UNAVAILABLE, NULL, "the newest board cannot be read");
    edition.draft.starts_at = 0;
    if (!vde_draft_change(&edition.draft, json_object_get(asked->body, "changes"), err))
        return false;
    edition.id = tbb_edition_add(store, &edition.draft, asked->actor, asked->now);
    edition.version = 0;
    edition.scheduled = false;
    return answer(store, asked, "board.created", &edition);
}

/* A scheduled board becomes a draft again, since it must be validated anew. */
static bool change_board(void *context, request *asked, sc_error *err)
{
    tbb_edition edition;
    if (!find_unannounced(context, asked, &edition, err) ||
        !vde_draft_change(&edition.draft, json_object_get(asked->body, "changes"), err))
        return false;
    json_t *draft = vde_draft_to_json(&edition.draft);
    db_run(context, "UPDATE boards SET draft = ?, due_at = NULL WHERE id = ?", db_json(draft),
           db_int(edition.id));
    json_decref(draft);
    edition.scheduled = false;
    return answer(context, asked, "board.changed", &edition);
}

static bool delete_board(void *context, request *asked, sc_error *err)
{
    tbb_edition edition;
    if (!find_unannounced(context, asked, &edition, err))
        return false;
    answer(context, asked, "board.deleted", &edition);
    db_run(context, "DELETE FROM boards WHERE id = ?", db_int(edition.id));
    return true;
}

static bool check_sound(db *store, const vde_draft *draft, int64_t now, sc_error *err)
{
    if (draft->starts_at > now + FURTHEST_START)
        return error_set(err, ERROR_UNPROCESSABLE, "starts_at",
                         "a board can be scheduled up to a year ahead");
    if (db_number(store, "SELECT max(version) FROM boards") >= UINT16_MAX)
        return error_set(err, ERROR_CONFLICT, NULL, "all %d versions have been used", UINT16_MAX);
    json_t *faults = tbb_sharing_faults(store, draft);
    size_t count = json_array_size(faults);
    const json_t *first = json_array_get(faults, 0);
    if (count)
        error_fill(err, ERROR_UNPROCESSABLE, json_text(first, "field"),
                   "the board has %zu fault%s %s", count,
                   count == 1 ? ":" : "s, the first:", json_text(first, "text"));
    json_decref(faults);
    return !count;
}

static bool schedule_board(void *context, request *asked, sc_error *err)
{
    db *store = context;
    tbb_edition edition;
    if (!find_unannounced(store, asked, &edition, err) ||
        !check_sound(store, &edition.draft, asked->now, err))
        return false;
    db_run(store, "UPDATE boards SET due_at = max(?, ?) WHERE id = ?",
           db_int(edition.draft.starts_at), db_int(asked->now), db_int(edition.id));
    answer(store, asked, "board.scheduled", &edition);
    tbb_editions_review(store, asked->now);
    return find(store, asked, &edition, err) &&
           envelope_set_body(asked->reply, view_of(store, &edition, asked->now));
}

static bool get_key(void *context, request *asked, sc_error *err)
{
    json_t *view = db_object(context, "SELECT lower(hex(point)) AS public_key,"
                                      " created_at AS \"created_at:time\" FROM signing_key");
    if (!view)
        return db_check(context, err) &&
               error_set(err, ERROR_UNAVAILABLE, NULL, "the key cannot be read");
    return envelope_set_body(asked->reply, view);
}

const command TBB_BOARD_COMMANDS[] = {
    {BUS_BOARD_LIST, list_boards, .writes = false},
    {BUS_BOARD_GET, get_board, .writes = false},
    {BUS_BOARD_KEY, get_key, .writes = false},
    {BUS_BOARD_CREATE, create_board, .writes = true},
    {BUS_BOARD_CHANGE, change_board, .writes = true},
    {BUS_BOARD_DELETE, delete_board, .writes = true},
    {BUS_BOARD_SCHEDULE, schedule_board, .writes = true},
    {0},
};
