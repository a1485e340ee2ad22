#include "services/vde/activity.h"

#include <stdlib.h>

#include "common/util/json.h"
#include "proto/vdes/slot.h"

enum {
    LONGEST_BURST_SLOTS = 3
};

static size_t place_of(int64_t slot)
{
    return (size_t)slot % ACTIVITY_SLOTS;
}

static ship_record *find_ship(activity *self, uint32_t mmsi)
{
    ship_record *oldest = self->ships;
    for (ship_record *each = self->ships; each < self->ships + self->ship_count; each++) {
        if (each->mmsi == mmsi)
            return each;
        oldest = each->slot < oldest->slot ? each : oldest;
    }
    ship_record *made =
        self->ship_count < ACTIVITY_MAX_SHIPS ? &self->ships[self->ship_count++] : oldest;
    *made = (ship_record){.mmsi = mmsi};
    return made;
}

void activity_note(activity *self, const vdes_packet *packet, packet_label label, burst_fate fate)
{
    const vdes_link *link = vdes_link_find(packet->link, NULL);
    self->bursts[packet->carrier][place_of(packet->slot)] = (burst_record){
        packet->slot, fate, packet->link, link ? link->slots : 1, packet->cqi, label};
    self->totals[packet->carrier][fate]++;
    if (fate != BURST_HEARD || !label.source)
        return;
    ship_record *ship = find_ship(self, label.source);
    *ship = (ship_record){label.source, engines_bearer_of(packet->carrier),
                          packet->link, packet->cqi,
                          packet->slot, ship->packets + 1};
}

void activity_settle(activity *self, vdes_carrier carrier, int64_t slot, bool emitted)
{
    burst_fate fate = emitted ? BURST_SENT : BURST_MISSED;
    burst_record *burst = &self->bursts[carrier][place_of(slot)];
    if (burst->slot == slot && burst->fate == BURST_PENDING)
        burst->fate = fate;
    self->totals[carrier][fate]++;
}

bool activity_is_own(const activity *self, vdes_carrier carrier, int64_t slot)
{
    for (int ago = 0; ago < LONGEST_BURST_SLOTS; ago++) {
        const burst_record *burst = &self->bursts[carrier][place_of(slot - ago)];
        if (burst->slot == slot - ago && burst->slots > ago &&
            (burst->fate == BURST_PENDING || burst->fate == BURST_SENT))
            return true;
    }
    return false;
}

bool activity_was_heard(const activity *self, vdes_carrier carrier, int64_t slot)
{
    const burst_record *burst = &self->bursts[carrier][place_of(slot)];
    return burst->slot == slot && burst->fate == BURST_HEARD;
}

static json_t *mmsi_json(uint32_t mmsi)
{
    return mmsi ? json_sprintf("%09u", mmsi) : json_null();
}

json_t *activity_bursts(const activity *self, vdes_carrier carrier, int64_t first, int count)
{
    static const char *const DIRECTIONS[BURST_FATES] = {
        [BURST_SENT] = "sent", [BURST_MISSED] = "missed", [BURST_HEARD] = "heard"};
    json_t *views = json_array();
    for (int index = 0; index < count; index++) {
        const burst_record *each = &self->bursts[carrier][place_of(first + index)];
        if (each->slot != first + index || !DIRECTIONS[each->fate])
            continue;
        json_array_append_new(
            views,
            json_pack("{s:i, s:i, s:s, s:i, s:o, s:o, s:o}", "index", index, "slots", each->slots,
                      "direction", DIRECTIONS[each->fate], "link", each->link, "message",
                      each->label.readable ? json_integer(each->label.type) : json_null(), "source",
                      mmsi_json(each->label.source), "cqi",
                      each->fate == BURST_HEARD ? json_integer(each->cqi) : json_null()));
    }
    return views;
}

static int by_recency(const void *left, const void *right)
{
    const ship_record *a = left, *b = right;
    return (a->slot < b->slot) - (a->slot > b->slot);
}

json_t *activity_ships(activity *self)
{
    qsort(self->ships, self->ship_count, sizeof *self->ships, by_recency);
    json_t *views = json_array();
    for (const ship_record *each = self->ships; each < self->ships + self->ship_count; each++)
        json_array_append_new(
            views, json_pack("{s:o, s:s, s:i, s:i, s:f, s:o, s:I}", "id", mmsi_json(each->mmsi),
                             "bearer", TRANSFER_BEARER_NAMES[each->bearer], "link", each->link,
                             "cqi", each->cqi, "sinr_db", activity_sinr_db(each->cqi),
                             "last_heard_at", json_time(vdes_slot_start(each->slot)), "packets",
                             (json_int_t)each->packets));
    return views;
}
