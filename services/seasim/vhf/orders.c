#include "services/seasim/vhf/orders.h"

#include <string.h>
#include <strings.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/bus/vdes.h"
#include "proto/msi/address.h"

enum {
    LARGEST_MMSI = 999999999
};

typedef struct {
    const orders_desk *desk;
    int64_t now;
    json_t *answer;
    buffer content;
} order;

static void *begin(void *context, request *asked, sc_error *err)
{
    (void)err;
    order *job = mem_alloc(1, sizeof *job);
    *job = (order){.desk = context, .now = asked->now};
    asked->slow = true;
    return job;
}

static void destroy(void *context)
{
    order *job = context;
    json_decref(job->answer);
    buffer_free(&job->content);
    free(job);
}

static bool answer(void *context, request *asked, sc_error *err)
{
    (void)context;
    (void)err;
    order *job = asked->prepared;
    if (job->content.size) {
        envelope_adopt(asked->reply, job->content.data, job->content.size);
        job->content = (buffer){0};
    }
    return envelope_set_body(asked->reply, json_incref(job->answer));
}

static vessel *find_ship(const order *job, const envelope *message, sc_error *err)
{
    const char *id = json_text(message->body, "id");
    int64_t mmsi = 0;
    text_to_int(id, 1, LARGEST_MMSI, &mmsi);
    vessel *ship = fleet_find(job->desk->fleet, mmsi);
    if (!ship)
        error_fill(err, ERROR_NOT_FOUND, "id", "no simulated ship has the MMSI \"%s\"", id);
    return ship;
}

static bool list_ships(void *context, const envelope *message, sc_error *err)
{
    (void)message;
    (void)err;
    order *job = context;
    json_t *ships = json_array();
    const vessel *ship;
    for (int64_t mmsi = FLEET_FIRST_MMSI; (ship = fleet_find(job->desk->fleet, mmsi)); mmsi++)
        json_array_append_new(ships, fleet_describe(job->desk->fleet, ship));
    job->answer = json_pack("{s:o}", "ships", ships);
    return true;
}

static bool get_content(void *context, const envelope *message, sc_error *err)
{
    order *job = context;
    const vessel *ship = find_ship(job, message, err);
    if (!ship)
        return false;
    const char *file = json_text(message->body, "file");
    int64_t id;
    if (text_to_int(file, 1, INT64_MAX, &id))
        job->answer = vessel_file(ship, id, &job->content);
    return job->answer || error_set(err, ERROR_NOT_FOUND, "file",
                                    "the ship holds no file \"%s\"; it keeps the latest", file);
}

static bool check_changes(json_t *changes, msi_ship *place, sc_error *err)
{
    const char *name;
    json_t *value;
    json_object_foreach (changes, name, value) {
        if (strcmp(name, "on") == 0) {
            if (!json_is_boolean(value))
                return error_set(err, ERROR_INVALID, name, "\"on\" must be true or false");
        } else if (strcmp(name, "position") != 0) {
            return error_set(err, ERROR_INVALID, name, "a ship has no setting \"%s\"", name);
        } else if (!json_is_null(value) && !json_string_length(value)) {
            return error_set(err, ERROR_INVALID, name,
                             "\"position\" must be \"LAT,LON\" in degrees, or null to sail on");
        }
    }
    return msi_ship_parse(NULL, NULL, json_text(changes, "position"), place, err);
}

static bool change_ship(void *context, const envelope *message, sc_error *err)
{
    order *job = context;
    vhf_fleet *fleet = job->desk->fleet;
    json_t *changes = json_object_get(message->body, "changes");
    vessel *ship = find_ship(job, message, err);
    msi_ship place = {0};
    if (!ship || !check_changes(changes, &place, err))
        return false;
    if (place.knows_position)
        fleet_anchor(fleet, ship, place.lat, place.lon);
    else if (json_object_get(changes, "position"))
        fleet_sail(fleet, ship);
    if (json_object_get(changes, "on"))
        fleet_switch(fleet, ship, json_flag(changes, "on"));
    job->answer = fleet_describe(fleet, ship);
    return true;
}

static bool read_flag(const json_t *body, const char *name, bool *flag, sc_error *err)
{
    static const char *const WORDS[] = {"no", "yes", "false", "true", "0", "1"};
    const char *text = json_text_or(body, name, "no");
    int index = text_index(text, WORDS, COUNT_OF(WORDS));
    *flag = index % 2 == 1;
    return index >= 0 ||
           error_set(err, ERROR_INVALID, name, "%s must be yes or no, not \"%s\"", name, text);
}

static bool read_route(const json_t *body, vessel_order *out, sc_error *err)
{
    const char *bearer = json_text_or(body, "bearer", VDE_BEARER);
    const char *to = json_text_or(body, "to", NULL);
    out->on_asm = strcasecmp(bearer, ASM_BEARER) == 0;
    if (!out->on_asm && strcasecmp(bearer, VDE_BEARER) != 0)
        return error_set(err, ERROR_INVALID, "bearer", "the bearer must be vde or asm, not \"%s\"",
                         bearer);
    if (!to)
        return true;
    int64_t mmsi = 0;
    if (strcasecmp(to, "all") != 0 && !text_to_int(to, 1, LARGEST_MMSI, &mmsi))
        return error_set(err, ERROR_INVALID, "to", "to must be an MMSI or all, not \"%s\"", to);
    out->destination = (uint32_t)mmsi;
    return true;
}

static bool send_file(void *context, const envelope *message, sc_error *err)
{
    order *job = context;
    vessel *ship = find_ship(job, message, err);
    vessel_order wanted = {.name = json_text(message->body, "name"),
                           .destination = job->desk->station,
                           .time = job->now};
    wanted.content = envelope_attachment(message, &wanted.size);
    if (!ship || !read_route(message->body, &wanted, err) ||
        !read_flag(message->body, "short", &wanted.is_short, err) ||
        !read_flag(message->body, "hold", &wanted.held, err))
        return false;
    if (wanted.destination == ship->mmsi)
        return error_set(err, ERROR_INVALID, "to", "a ship cannot send to itself");
    if (wanted.held &&
        (wanted.on_asm || wanted.is_short || wanted.destination != job->desk->station))
        return error_set(err, ERROR_INVALID, "hold",
                         "only a file for the station, on vde and not short, can wait for a poll");
    job->answer = vessel_send(ship, &wanted, err);
    return job->answer != NULL;
}

#define ON_WORKER(run) answer, .preparation = (&(const command_preparation){begin, run, destroy})

const command ORDERS[] = {
    {BUS_SHIPS_LIST, ON_WORKER(list_ships)},
    {BUS_SHIPS_CONTENT, ON_WORKER(get_content)},
    {BUS_SHIPS_CHANGE, ON_WORKER(change_ship)},
    {BUS_SHIPS_SEND, ON_WORKER(send_file)},
    {0},
};
