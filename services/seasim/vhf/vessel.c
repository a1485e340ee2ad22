#include "services/seasim/vhf/vessel.h"

#include <string.h>

#include "common/util/json.h"
#include "common/util/sha256.h"
#include "proto/bus/vdes.h"
#include "proto/vdes/slot.h"
#include "proto/vdes/ter/message.h"
#include "proto/vdes/ter/status.h"

static void keep_received(vessel *self, const char *bearer, const vdes_event *event)
{
    buffer content = {0};
    json_t *record =
        json_pack("{s:I, s:o, s:I, s:I, s:s}", "id", (json_int_t)++self->last_received, "time",
                  json_time(vdes_slot_start(event->slot + 1)), "source", (json_int_t)event->source,
                  "destination", (json_int_t)event->destination, "bearer", bearer);
    json_object_update_new(
        record, cargo_open(event->data, event->size, strcmp(bearer, VDE_BEARER) == 0, &content));
    buffer_free(&content);
    cargo_keep(self->store, json_text(record, "data_sha256"), event->data, event->size);
    json_t **place = &self->received[self->last_received % VESSEL_RECORDS];
    json_decref(*place);
    *place = record;
}

static void end_sending(vessel_sending *sending, const char *state, const char *reason)
{
    json_object_set_new(sending->record, "state", json_string(state));
    json_object_set_new(sending->record, "reason", reason ? json_string(reason) : json_null());
    buffer_free(&sending->data);
    sending->under_way = sending->held = false;
}

static void take_event(vessel *self, const char *bearer, const vdes_event *event)
{
    static const char *const ENDS[] = {
        [VDES_SENT] = "sent", [VDES_DELIVERED] = "delivered", [VDES_FAILED] = "failed"};
    vessel_sending *sending = &self->sent[event->id % VESSEL_RECORDS];
    if (event->kind == VDES_RECEIVED)
        keep_received(self, bearer, event);
    else if (event->kind == VDES_STARTED || event->kind == VDES_ADVANCED)
        json_object_set_new(sending->record, "state", json_string("on_air"));
    else
        end_sending(sending, ENDS[event->kind], event->reason);
}

static void take_vde_event(void *context, const vdes_event *event)
{
    take_event(context, VDE_BEARER, event);
}

static void take_asm_event(void *context, const vdes_event *event)
{
    take_event(context, ASM_BEARER, event);
}

void vessel_switch_on(vessel *self, uint64_t seed)
{
    if (self->vde)
        return;
    vdes_identity identity = {.role = VDES_SHIP,
                              .mmsi = self->mmsi,
                              .seed = seed,
                              .on_event = take_vde_event,
                              .context = self};
    self->vde = vde_node_create(&identity);
    identity.on_event = take_asm_event;
    self->messages = asm_node_create(&identity);
    vessel_move(self, self->antenna.place);
}

void vessel_switch_off(vessel *self)
{
    vde_node_destroy(self->vde);
    asm_node_destroy(self->messages);
    self->vde = NULL;
    self->messages = NULL;
    for (int i = 0; i < VESSEL_RECORDS; i++)
        if (self->sent[i].under_way)
            end_sending(&self->sent[i], "failed", "the ship was switched off");
}

void vessel_free(vessel *self)
{
    vessel_switch_off(self);
    for (int i = 0; i < VESSEL_RECORDS; i++) {
        json_decref(self->received[i]);
        json_decref(self->sent[i].record);
    }
}

void vessel_move(vessel *self, vhf_place place)
{
    self->antenna.place = place;
    if (!self->vde)
        return;
    vde_node_set_position(self->vde, place.lat, place.lon);
    asm_node_set_position(self->messages, place.lat, place.lon);
}

static bool can_send(const vessel *self, const vessel_order *order, sc_error *err)
{
    size_t queued = order->size;
    for (int i = 0; i < VESSEL_RECORDS; i++)
        queued += self->sent[i].data.size;
    if (!order->size)
        return error_set(err, ERROR_INVALID, NULL, "the file is empty");
    if (order->size > VESSEL_MAX_FILE_BYTES)
        return error_set(err, ERROR_TOO_LARGE, NULL, "a ship sends up to %d bytes, not %zu",
                         VESSEL_MAX_FILE_BYTES, order->size);
    if (!self->vde)
        return error_set(err, ERROR_CONFLICT, NULL, "the ship is switched off");
    if (queued > VESSEL_MAX_QUEUED_BYTES ||
        self->sent[(self->last_sent + 1) % VESSEL_RECORDS].under_way)
        return error_set(err, ERROR_CONFLICT, NULL,
                         "the ship's queue is full: it holds %d files or %d bytes", VESSEL_RECORDS,
                         VESSEL_MAX_QUEUED_BYTES);
    return true;
}

static json_t *record_of(int64_t id, const vessel_order *order)
{
    char digest[SHA256_HEX_SIZE];
    sha256_hex(order->content, order->size, digest);
    return json_pack("{s:I, s:o, s:s?, s:s, s:I, s:I, s:s, s:s, s:n}", "id", (json_int_t)id, "time",
                     json_time(order->time), "name", *order->name ? order->name : NULL, "bearer",
                     order->on_asm ? ASM_BEARER : VDE_BEARER, "to", (json_int_t)order->destination,
                     "size", (json_int_t)order->size, "sha256", digest, "state",
                     order->held ? "held" : "queued", "reason");
}

json_t *vessel_send(vessel *self, const vessel_order *order, sc_error *err)
{
    buffer data = {0};
    if (!can_send(self, order, err))
        return NULL;
    if (order->on_asm || order->is_short)
        buffer_append(&data, order->content, order->size);
    else if (!cargo_wrap(order->name, order->content, order->size, &data, err))
        return NULL;
    vessel_sending made = {.data = data,
                           .transfer = {.id = (uint64_t)self->last_sent + 1,
                                        .destination = order->destination,
                                        .priority = MSI_ROUTINE,
                                        .single_slot = order->is_short,
                                        .data = data.data,
                                        .size = data.size},
                           .on_asm = order->on_asm,
                           .under_way = true,
                           .held = order->held};
    if (!made.held && !(made.on_asm ? asm_node_send(self->messages, &made.transfer, err)
                                    : vde_node_send(self->vde, &made.transfer, err))) {
        buffer_free(&data);
        return NULL;
    }
    made.record = record_of(++self->last_sent, order);
    vessel_sending *place = &self->sent[self->last_sent % VESSEL_RECORDS];
    json_decref(place->record);
    *place = made;
    return json_deep_copy(made.record);
}

void vessel_transmit(vessel *self, vhf_air *air, int64_t slot)
{
    if (!self->vde)
        return;
    vdes_packet packets[VDES_CARRIERS];
    size_t count = vde_node_slot(self->vde, slot, packets);
    count += asm_node_slot(self->messages, slot, packets + count);
    for (size_t i = 0; i < count; i++)
        air_send(air, &self->antenna, VESSEL_WATTS, &packets[i], NULL);
}

bool vessel_listens(const vessel *self, int64_t slot, vdes_carrier carrier)
{
    return self->vde &&
           (vdes_carrier_kind(carrier) == VDES_ASM || vde_node_listens(self->vde, slot, carrier));
}

static bool has_session_for(const vessel *self, uint32_t station)
{
    for (const vessel_sending *each = self->sent; each < self->sent + VESSEL_RECORDS; each++)
        if (each->under_way && !each->held && !each->on_asm && !each->transfer.single_slot &&
            each->transfer.destination == station)
            return true;
    return false;
}

/* A poll announces a session from this ship that it has not asked for. Returns who polls, or 0. */
static uint32_t poller(const vessel *self, const vdes_packet *packet)
{
    vde_message messages[VDE_MAX_MESSAGES];
    size_t count;
    if (vde_packet_read(packet, messages, &count) != VDE_PACKET_GOOD)
        return 0;
    for (const vde_message *each = messages; each < messages + count; each++)
        if (each->type == VDE_REQUEST && each->origin == self->mmsi &&
            each->target == each->source && !has_session_for(self, each->source))
            return each->source;
    return 0;
}

static void release_held(vessel *self, uint32_t station)
{
    for (int64_t id = self->last_sent + 1; id <= self->last_sent + VESSEL_RECORDS; id++) {
        vessel_sending *each = &self->sent[id % VESSEL_RECORDS];
        if (!each->held || each->transfer.destination != station)
            continue;
        sc_error err;
        each->held = false;
        json_object_set_new(each->record, "state", json_string("queued"));
        if (!vde_node_send(self->vde, &each->transfer, &err))
            end_sending(each, "failed", err.text);
    }
}

void vessel_receive(vessel *self, const vdes_packet *packet)
{
    if (vdes_carrier_kind(packet->carrier) == VDES_ASM) {
        asm_node_receive(self->messages, packet);
        return;
    }
    release_held(self, poller(self, packet));
    vde_node_receive(self->vde, packet);
}

json_t *vessel_describe(const vessel *self)
{
    json_t *received = json_array(), *sent = json_array();
    for (int64_t age = 0; age < VESSEL_RECORDS; age++) {
        if (age < self->last_received)
            json_array_append_new(
                received,
                json_deep_copy(self->received[(self->last_received - age) % VESSEL_RECORDS]));
        if (age < self->last_sent)
            json_array_append_new(
                sent, json_deep_copy(self->sent[(self->last_sent - age) % VESSEL_RECORDS].record));
    }
    vde_board_status board;
    bool has_board = self->vde && vde_node_board(self->vde, &board);
    return json_pack("{s:I, s:b, s:o, s:o, s:o, s:o, s:o}", "id", (json_int_t)self->mmsi, "on",
                     self->vde != NULL, "lat", json_rounded(self->antenna.place.lat, 5), "lon",
                     json_rounded(self->antenna.place.lon, 5), "board_version",
                     has_board ? json_integer(board.version) : json_null(), "received", received,
                     "sent", sent);
}

json_t *vessel_file(const vessel *self, int64_t id, buffer *content)
{
    const json_t *record = self->received[id % VESSEL_RECORDS];
    const buffer *data = record && json_int(record, "id") == id
                             ? cargo_find(self->store, json_text(record, "data_sha256"))
                             : NULL;
    if (!data)
        return NULL;
    bool on_vde = strcmp(json_text(record, "bearer"), VDE_BEARER) == 0;
    return cargo_open(data->data, data->size, on_vde, content);
}
