#include "services/vde/desk.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/bus/vdes.h"
#include "proto/station/scopes.h"
#include "proto/vdes/asm/weather.h"
#include "services/vde/activity.h"
#include "services/vde/arrivals.h"

enum {
    MMSI_DIGITS = 9,
    MAX_MMSI = 999999999,
};

/* ---- mux ---- */

static bool read_bearer(const json_t *body, transfer_bearer *bearer, sc_error *err)
{
    int index = text_index(json_text(body, "bearer"), TRANSFER_BEARER_NAMES, BEARER_COUNT);
    *bearer = (transfer_bearer)index;
    return index >= 0 || error_set(err, ERROR_INVALID, "bearer", "the bearer is vde or asm");
}

static bool send_for_mux(void *context, request *asked, sc_error *err)
{
    const desk *self = context;
    int64_t destination = json_int(asked->body, "destination");
    transfer_order order = {.origin = TRANSFER_FROM_MUX,
                            .key = json_text(asked->body, "transfer"),
                            .destination = (uint32_t)destination,
                            .valid_until = json_int(asked->body, "valid_until"),
                            .name = json_text_or(asked->body, "name", NULL),
                            .message = json_text_or(asked->body, "message", NULL)};
    order.data = envelope_attachment(asked->message, &order.size);
    if (!*order.key)
        return error_set(err, ERROR_INVALID, "transfer", "a transfer needs a name, as text");
    if (destination < 0 || destination > MAX_MMSI)
        return error_set(err, ERROR_INVALID, "destination", "an MMSI has nine digits");
    return read_bearer(asked->body, &order.bearer, err) &&
           msi_priority_parse(json_text(asked->body, "priority"), &order.priority, err) &&
           transfers_add(self->queue, asked->now, &order, err);
}

static bool stop_for_mux(void *context, request *asked, sc_error *err)
{
    const desk *self = context;
    transfer_bearer bearer;
    if (!read_bearer(asked->body, &bearer, err))
        return false;
    transfers_stop_message(self->queue, asked->now, json_text(asked->body, "message"), bearer);
    return true;
}

static void count_ends(const char *state, double amount)
{
    char name[64];
    snprintf(name, sizeof name, "vdes_transfers_ended_total{state=\"%s\"}", state);
    metrics_count(name, amount);
}

static void report(void *context, const transfer_change *change)
{
    const service *owner = ((const desk *)context)->owner;
    if (strcmp(change->origin, TRANSFER_FROM_MUX) != 0 || strcmp(change->state, "stopped") == 0)
        return;
    outbox_add(owner->store, clock_utc(), BUS_VDE_PROGRESS,
               json_pack("{s:s, s:s, s:I, s:s, s:s?, s:o}", "transfer", change->key, "state",
                         change->state, "time", (json_int_t)change->time, "site",
                         config_text(owner->settings, "transmitter.name"), "reason",
                         *change->reason ? change->reason : NULL, "sinr_db",
                         json_rounded(change->cqi ? activity_sinr_db(change->cqi) : NAN, 2)));
}

static void report_end(void *context, const transfer_change *change)
{
    count_ends(change->state, 1);
    report(context, change);
}

/* ---- Operators ---- */

static bool read_ship(const desk *self, const char *field, const char *given, uint32_t *mmsi,
                      sc_error *err)
{
    char copy[32];
    text_copy(copy, sizeof copy, given);
    const char *digits = text_trim(copy);
    int64_t number;
    if (strspn(digits, "0123456789") != MMSI_DIGITS || !text_to_int(digits, 1, MAX_MMSI, &number))
        return error_set(err, ERROR_INVALID, field,
                         "name the ship by its MMSI of nine digits, not \"%s\"", digits);
    *mmsi = (uint32_t)number;
    return number != config_int(self->owner->settings, "vdes.mmsi") ||
           error_set(err, ERROR_UNPROCESSABLE, field, "%s is this station", digits);
}

/* Queues an operator's transfer, audits it and answers with its view. */
static bool place(const desk *self, request *asked, transfer_order order, const char *action,
                  sc_error *err)
{
    order.origin = TRANSFER_FROM_API;
    order.actor = asked->actor;
    int64_t id = transfers_add(self->queue, asked->now, &order, err);
    if (!id)
        return false;
    json_t *view = transfers_view(self->queue, id);
    audit_note(self->owner->store, asked->now, asked->actor, action, json_text(view, "id"),
               json_pack("{s:O?, s:O?, s:O?}", "to", json_object_get(view, "to"), "priority",
                         json_object_get(view, "priority"), "size", json_object_get(view, "size")));
    return envelope_set_body(asked->reply, view);
}

static bool read_content(const json_t *given, buffer *out, sc_error *err)
{
    const char *text = json_text(given, "text"), *hex = json_text(given, "hex");
    if (!*text == !*hex)
        return error_set(err, ERROR_INVALID, "text", "give either \"text\" or \"hex\"");
    buffer_append(out, text, strlen(text));
    size_t size = strlen(hex) / 2;
    if (*hex && !text_unhex(hex, buffer_reserve(out, size), size))
        return error_set(err, ERROR_INVALID, "hex", "\"hex\" must be pairs of hexadecimal digits");
    out->size += size;
    return true;
}

static bool read_terms(const desk *self, const request *asked, transfer_order *order, sc_error *err)
{
    const json_t *given = json_object_get(asked->body, "changes");
    const json_t *acknowledge = json_object_get(given, "acknowledge");
    const char *to = json_text(given, "to");
    if (!json_check_members(given, (const char *const[]){"to", "text", "hex", "priority", NULL},
                            (const char *const[]){"acknowledge", NULL}, err) ||
        (*to && !read_ship(self, "to", to, &order->destination, err)) ||
        !msi_priority_parse(json_text_or(given, "priority", "routine"), &order->priority, err))
        return false;
    msi_priority highest = scopes_max_priority(asked->message->actor);
    if (order->priority < highest)
        return error_set(err, ERROR_FORBIDDEN, "priority",
                         "the highest priority allowed to you is %s", msi_priority_name(highest));
    order->unacknowledged = *to && json_is_false(acknowledge);
    return *to || !json_is_true(acknowledge) ||
           error_set(err, ERROR_INVALID, "acknowledge", "nobody acknowledges a broadcast");
}

static bool send_short(void *context, request *asked, sc_error *err)
{
    transfer_order order = {.bearer = BEARER_VDE, .kind = TRANSFER_SHORT};
    buffer content = {0};
    bool ok = read_terms(context, asked, &order, err) &&
              read_content(json_object_get(asked->body, "changes"), &content, err);
    order.data = content.data;
    order.size = content.size;
    ok = ok && place(context, asked, order, "vdes.short_message_queued", err);
    buffer_free(&content);
    return ok;
}

static bool send_observation(void *context, request *asked, sc_error *err)
{
    buffer content = {0};
    bool ok = asm_weather_encode(json_object_get(asked->body, "changes"), &content, err) &&
              place(context, asked,
                    (transfer_order){.bearer = BEARER_ASM,
                                     .priority = MSI_ROUTINE,
                                     .name = "observation",
                                     .data = content.data,
                                     .size = content.size},
                    "vdes.observation_queued", err);
    buffer_free(&content);
    return ok;
}

static bool poll_ship(void *context, request *asked, sc_error *err)
{
    transfer_order order = {.bearer = BEARER_VDE, .kind = TRANSFER_POLL, .priority = MSI_ROUTINE};
    return read_ship(context, "id", json_text(asked->body, "id"), &order.destination, err) &&
           place(context, asked, order, "vdes.poll_queued", err);
}

static bool show_transfer(void *context, request *asked, sc_error *err)
{
    const desk *self = context;
    const char *name = json_text(asked->body, "id");
    int64_t id;
    json_t *view = text_to_int(name, 1, INT64_MAX, &id) ? transfers_view(self->queue, id) : NULL;
    return view ? envelope_set_body(asked->reply, view)
                : error_set(err, ERROR_NOT_FOUND, "id", "there is no transfer \"%s\"", name);
}

static bool list_transfers(void *context, request *asked, sc_error *err)
{
    const desk *self = context;
    page wanted;
    return page_read(asked->body, &wanted, err) &&
           envelope_set_body(asked->reply, transfers_list(self->queue, wanted));
}

static bool list_inbox(void *context, request *asked, sc_error *err)
{
    const desk *self = context;
    page wanted;
    return page_read(asked->body, &wanted, err) &&
           envelope_set_body(asked->reply, arrivals_list(self->owner->store, wanted));
}

static bool get_content(void *context, request *asked, sc_error *err)
{
    const desk *self = context;
    return arrivals_content(self->owner->store, json_text(asked->body, "id"), asked->reply, err);
}

void desk_attach(desk *self)
{
    static const command COMMANDS[] = {
        {BUS_VDE_SEND, send_for_mux, .writes = true},
        {BUS_VDE_STOP, stop_for_mux, .writes = true},
        {BUS_VDES_SHORT, send_short, .writes = true},
        {BUS_VDES_OBSERVE, send_observation, .writes = true},
        {BUS_VDES_POLL, poll_ship, .writes = true},
        {BUS_VDES_TRANSFER, show_transfer, .writes = false},
        {BUS_VDES_TRANSFERS, list_transfers, .writes = false},
        {BUS_VDES_INBOX, list_inbox, .writes = false},
        {BUS_VDES_CONTENT, get_content, .writes = false},
        {0},
    };
    static const char *const ENDS[] = {"sent", "delivered", "failed", "stopped"};
    for (size_t i = 0; i < COUNT_OF(ENDS); i++)
        count_ends(ENDS[i], 0);
    commands_add(self->owner->server, COMMANDS, self);
    transfers_hook(self->queue, (transfer_hooks){report, report_end, .context = self});
}
