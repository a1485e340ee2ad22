#include "services/tbb/sharing.h"

#include <string.h>

#include "common/service/audit.h"
#include "common/util/json.h"
#include "common/util/text.h"
#include "proto/bus/tbb.h"
#include "proto/vdes/slot.h"
#include "services/tbb/editions.h"

enum {
    MAX_NEIGHBOURS = 64,
    NAME_SIZE = 81,
};

typedef struct {
    int64_t id;
    char name[NAME_SIZE];
    vde_area area;
    tbb_share share;
} neighbour;

typedef struct {
    size_t count;
    neighbour all[MAX_NEIGHBOURS];
} neighbourhood;

tbb_share tbb_sharing_own(db *store)
{
    return (tbb_share){(uint32_t)db_number(store, "SELECT tdma_channels FROM plan"),
                       (uint32_t)db_number(store, "SELECT board_frames FROM plan")};
}

static void load_neighbours(db *store, neighbourhood *out)
{
    out->count = 0;
    for (db_rows *row = db_query(store,
                                 "SELECT id, name, area, tdma_channels, board_frames"
                                 " FROM neighbours ORDER BY name LIMIT ?",
                                 db_int(MAX_NEIGHBOURS));
         db_next(store, row);) {
        neighbour *each = &out->all[out->count++];
        *each = (neighbour){
            .id = db_column_int(row, 0),
            .share = {(uint32_t)db_column_int(row, 3), (uint32_t)db_column_int(row, 4)}};
        text_copy(each->name, sizeof each->name, db_column_text(row, 1));
        json_t *area = json_loads(db_column_text(row, 2), 0, NULL);
        vde_area_from_json(area, &each->area, NULL);
        json_decref(area);
    }
}

json_t *tbb_sharing_faults(db *store, const vde_draft *draft)
{
    json_t *faults = json_array();
    vde_draft_check(draft, tbb_sharing_own(store).board_frames, faults);
    neighbourhood near;
    load_neighbours(store, &near);
    for (const neighbour *each = near.all; each < near.all + near.count; each++)
        if (vde_area_overlaps(&each->area, &draft->board.area))
            json_array_append_new(
                faults,
                json_pack("{s:s, s:o}", "field", "area", "text",
                          json_sprintf("the service area overlaps that of %s", each->name)));
    return faults;
}

/* Refuses a change that would give a fault to a board that is in force or to come. */
static bool check_boards(db *store, int64_t now, sc_error *err)
{
    json_t *ids =
        db_objects(store,
                   "SELECT id FROM boards WHERE id IN (?, ?)"
                   " OR version IS NULL AND due_at IS NOT NULL",
                   db_int(tbb_editions_started(store, now)), db_int(tbb_editions_newest(store)));
    bool ok = true;
    tbb_edition edition;
    for (size_t i = 0; ok && i < json_array_size(ids); i++) {
        if (!tbb_edition_load(store, json_int(json_array_get(ids, i), "id"), &edition) ||
            (edition.version && !edition.draft.renew &&
             vde_board_end_slot(&edition.draft.board) <= vdes_slot_at(now)))
            continue;
        json_t *faults = tbb_sharing_faults(store, &edition.draft);
        const json_t *first = json_array_get(faults, 0);
        if (first)
            ok = error_set(err, ERROR_CONFLICT,
                           strcmp(json_text(first, "field"), "area") ? "board_frames" : "area",
                           "this is at odds with board %lld: %s", (long long)edition.id,
                           json_text(first, "text"));
        json_decref(faults);
    }
    json_decref(ids);
    return ok;
}

static json_t *set_json(uint32_t bits)
{
    json_t *list = json_array();
    for (; bits; bits &= bits - 1)
        json_array_append_new(list, json_integer(__builtin_ctz(bits)));
    return list;
}

static bool read_set(const json_t *list, const char *name, int count, uint32_t *out, sc_error *err)
{
    bool ok = json_is_array(list);
    *out = 0;
    for (size_t i = 0; ok && i < json_array_size(list); i++) {
        const json_t *item = json_array_get(list, i);
        json_int_t number = json_integer_value(item);
        ok = json_is_integer(item) && number >= 0 && number < count;
        *out |= ok ? UINT32_C(1) << number : 0;
    }
    return ok || error_set(err, ERROR_INVALID, name, "%s must be a list of numbers from 0 to %d",
                           name, count - 1);
}

static bool change_share(tbb_share *share, const char *name, const json_t *value, sc_error *err)
{
    if (strcmp(name, "tdma_channels") == 0)
        return read_set(value, name, VDE_TDMA_CHANNELS, &share->tdma_channels, err);
    if (strcmp(name, "board_frames") == 0)
        return read_set(value, name, VDE_TDMA_FRAMES, &share->board_frames, err);
    return error_set(err, ERROR_INVALID, name, "there is no member named %.60s", name);
}

static bool check_apart(tbb_share own, const neighbour *other, sc_error *err)
{
    uint32_t channels = own.tdma_channels & other->share.tdma_channels;
    uint32_t frames = own.board_frames & other->share.board_frames;
    if (!channels && !frames)
        return true;
    json_t *list = set_json(channels ? channels : frames);
    char *numbers = json_compact(list);
    error_fill(err, ERROR_CONFLICT, channels ? "tdma_channels" : "board_frames",
               "the slots of %s would collide with those in this station's plan: %s %s",
               other->name, channels ? "TDMA channels" : "board frames", numbers);
    free(numbers);
    json_decref(list);
    return false;
}

static json_t *share_view(tbb_share share)
{
    return json_pack("{s:o, s:o}", "tdma_channels", set_json(share.tdma_channels), "board_frames",
                     set_json(share.board_frames));
}

static bool get_plan(void *context, request *asked, sc_error *err)
{
    return envelope_set_body(asked->reply, share_view(tbb_sharing_own(context))) &&
           db_check(context, err);
}

static bool set_plan(void *context, request *asked, sc_error *err)
{
    db *store = context;
    tbb_share own = tbb_sharing_own(store);
    const char *name;
    const json_t *value;
    json_object_foreach (json_object_get(asked->body, "changes"), name, value) {
        if (!change_share(&own, name, value, err))
            return false;
    }
    neighbourhood near;
    load_neighbours(store, &near);
    for (size_t i = 0; i < near.count; i++)
        if (!check_apart(own, &near.all[i], err))
            return false;
    db_run(store, "UPDATE plan SET tdma_channels = ?, board_frames = ?", db_int(own.tdma_channels),
           db_int(own.board_frames));
    audit_note(store, asked->now, asked->actor, "sharing_plan.changed", "vde", share_view(own));
    return check_boards(store, asked->now, err) && get_plan(context, asked, err);
}

static json_t *neighbour_view(const neighbour *each)
{
    json_t *view = json_pack("{s:o, s:s, s:o}", "id", json_sprintf("%lld", (long long)each->id),
                             "name", each->name, "area", vde_area_to_json(&each->area));
    json_object_update_new(view, share_view(each->share));
    return view;
}

static bool list_neighbours(void *context, request *asked, sc_error *err)
{
    neighbourhood near;
    load_neighbours(context, &near);
    json_t *views = json_array();
    for (size_t i = 0; i < near.count; i++)
        json_array_append_new(views, neighbour_view(&near.all[i]));
    return envelope_set_body(asked->reply, json_pack("{s:o}", "neighbours", views)) &&
           db_check(context, err);
}

static bool change_member(neighbour *each, const char *name, const json_t *value, sc_error *err)
{
    if (strcmp(name, "area") == 0)
        return vde_area_from_json(value, &each->area, err);
    if (strcmp(name, "name") != 0)
        return change_share(&each->share, name, value, err);
    const char *text = json_string_value(value);
    return (text && text_is_printable(text) && text_copy(each->name, sizeof each->name, text)) ||
           error_set(err, ERROR_INVALID, name, "name must be a line of up to %d bytes",
                     NAME_SIZE - 1);
}

/* Two neighbours may have the same slots: they may well be out of each other's range. */
static bool check_among(const neighbourhood *near, const neighbour *each, sc_error *err)
{
    for (const neighbour *other = near->all; other < near->all + near->count; other++) {
        if (other->id == each->id)
            continue;
        if (strcmp(other->name, each->name) == 0)
            return error_set(err, ERROR_CONFLICT, "name", "%s is entered already", each->name);
        if (vde_area_overlaps(&other->area, &each->area))
            return error_set(err, ERROR_CONFLICT, "area", "the service area overlaps that of %s",
                             other->name);
    }
    return true;
}

static bool answer(db *store, request *asked, const char *action, const neighbour *each)
{
    audit_note(store, asked->now, asked->actor, action, each->name, neighbour_view(each));
    return envelope_set_body(asked->reply, neighbour_view(each));
}

static bool save(db *store, request *asked, const neighbourhood *near, neighbour each,
                 sc_error *err)
{
    const char *name, *action = each.id ? "neighbour.changed" : "neighbour.created";
    const json_t *value;
    json_object_foreach (json_object_get(asked->body, "changes"), name, value) {
        if (!change_member(&each, name, value, err))
            return false;
    }
    if (!*each.name || each.area.north == each.area.south)
        return error_set(err, ERROR_INVALID, *each.name ? "area" : "name",
                         "a neighbour needs a name and an area");
    if (!check_among(near, &each, err) || !check_apart(tbb_sharing_own(store), &each, err))
        return false;
    json_t *area = vde_area_to_json(&each.area);
    each.id =
        db_number(store, "REPLACE INTO neighbours VALUES (nullif(?, 0), ?, ?, ?, ?) RETURNING id",
                  db_int(each.id), db_text(each.name), db_json(area),
                  db_int(each.share.tdma_channels), db_int(each.share.board_frames));
    json_decref(area);
    return check_boards(store, asked->now, err) && answer(store, asked, action, &each);
}

static const neighbour *find(db *store, const request *asked, neighbourhood *near, sc_error *err)
{
    int64_t id = 0;
    load_neighbours(store, near);
    if (text_to_int(json_text(asked->body, "id"), 1, INT64_MAX, &id))
        for (size_t i = 0; i < near->count; i++)
            if (near->all[i].id == id)
                return &near->all[i];
    error_fill(err, ERROR_NOT_FOUND, "id", "there is no such neighbour");
    return NULL;
}

static bool create_neighbour(void *context, request *asked, sc_error *err)
{
    neighbourhood near;
    load_neighbours(context, &near);
    if (near.count == MAX_NEIGHBOURS)
        return error_set(err, ERROR_CONFLICT, NULL, "a station may have %d neighbours",
                         MAX_NEIGHBOURS);
    return save(context, asked, &near, (neighbour){0}, err);
}

static bool change_neighbour(void *context, request *asked, sc_error *err)
{
    neighbourhood near;
    const neighbour *each = find(context, asked, &near, err);
    return each && save(context, asked, &near, *each, err);
}

static bool delete_neighbour(void *context, request *asked, sc_error *err)
{
    neighbourhood near;
    const neighbour *each = find(context, asked, &near, err);
    if (!each)
        return false;
    db_run(context, "DELETE FROM neighbours WHERE id = ?", db_int(each->id));
    return answer(context, asked, "neighbour.deleted", each);
}

const command TBB_SHARING_COMMANDS[] = {
    {BUS_PLAN_GET, get_plan, .writes = false},
    {BUS_PLAN_SET, set_plan, .writes = true},
    {BUS_NEIGHBOUR_LIST, list_neighbours, .writes = false},
    {BUS_NEIGHBOUR_CREATE, create_neighbour, .writes = true},
    {BUS_NEIGHBOUR_CHANGE, change_neighbour, .writes = true},
    {BUS_NEIGHBOUR_DELETE, delete_neighbour, .writes = true},
    {0},
};
