#include "tests/unit/support/vde_trial.h"

#include <string.h>

#include "common/util/mem.h"
#include "tests/unit/support/test.h"

static const int64_t FIRST_SLOT = INT64_C(30000000) * 2250;

static void take_received(trial_station *station, const vdes_event *event)
{
    vde_trial *self = station->trial;
    unsigned bit = 1u << (station - self->stations);
    for (trial_transfer *each = self->transfers; each < self->transfers + self->transfer_count;
         each++) {
        if (each->transfer.size != event->size ||
            memcmp(each->transfer.data, event->data, event->size) != 0)
            continue;
        assert_int_equal(event->source, self->stations[each->sender].identity.mmsi);
        assert_int_equal(event->destination, each->transfer.destination);
        assert_true(!event->destination || event->destination == station->identity.mmsi);
        assert_false(each->receivers & bit);
        each->receivers |= bit;
        return;
    }
    fail_msg("%zu bytes arrived that nobody sent", event->size);
}

static void take_event(void *context, const vdes_event *event)
{
    trial_station *station = context;
    if (event->kind == VDES_RECEIVED) {
        take_received(station, event);
        return;
    }
    trial_transfer *transfer = &station->trial->transfers[event->id - 1];
    assert_false(transfer->ended);
    if (event->kind == VDES_STARTED) {
        transfer->started = true;
    } else if (event->kind == VDES_ADVANCED) {
        transfer->progress = event->size;
    } else {
        transfer->ended = true;
        transfer->end = event->kind;
        assert_true(event->kind == VDES_FAILED ? event->reason != NULL : transfer->started);
        if (event->kind == VDES_DELIVERED && transfer->transfer.size)
            assert_true(transfer->receivers);
    }
}

void vde_trial_restart(vde_trial *self, size_t station)
{
    vde_node_destroy(self->stations[station].node);
    self->stations[station].identity.seed = rng_next(&self->random);
    self->stations[station].node = vde_node_create(&self->stations[station].identity);
}

void vde_trial_use_map(vde_trial *self, const vde_slot_map *map, bool duplex)
{
    vde_allocatable pairs[VDE_MAX_PAIRS];
    vde_allocator_set_pairs(self->allocator, pairs, vde_slot_map_pairs(map, duplex, pairs));
}

vde_trial *vde_trial_create(size_t ships, uint64_t seed)
{
    vde_trial *self = mem_alloc(1, sizeof *self);
    self->random = (rng){seed};
    self->slot = FIRST_SLOT;
    self->cqi = 120;
    self->latency = 1;
    self->allocator = vde_allocator_create();
    self->station_count = ships + 1;
    for (size_t i = 0; i <= ships; i++) {
        self->stations[i].trial = self;
        self->stations[i].identity = (vdes_identity){.role = i ? VDES_SHIP : VDES_SHORE,
                                                     .mmsi = i ? 247000000 + i : TRIAL_SHORE,
                                                     .on_event = take_event,
                                                     .context = &self->stations[i]};
        vde_trial_restart(self, i);
    }
    vde_board board;
    vde_board_default(&board);
    vde_trial_use_map(self, &board.map, false);
    return self;
}

void vde_trial_destroy(vde_trial *self)
{
    for (size_t i = 0; i < self->station_count; i++)
        vde_node_destroy(self->stations[i].node);
    for (size_t i = 0; i < self->transfer_count; i++)
        free((void *)self->transfers[i].transfer.data);
    vde_allocator_destroy(self->allocator);
    free(self);
}

void vde_trial_board(vde_trial *self, const vde_layout *layout, const ecdsa_key *key)
{
    vde_board board;
    uint8_t payload[VDE_BOARD_MAX_BYTES];
    vde_board_default(&board);
    if (layout)
        board.layout = *layout;
    board.start = vde_board_start_for(self->slot);
    board.lifetime = 600;
    board.area = (vde_area){14 * 600, 46 * 600, 12 * 600, 44 * 600};
    vde_board_edition edition = {3, 7, payload, vde_board_encode(&board, payload)};
    if (key)
        vde_board_sign(payload, edition.size, key);
    assert_true(vde_node_set_boards(self->stations[0].node, &edition, 1, NULL));
    vde_trial_run(self, 3 * TRIAL_FRAME);
}

static trial_transfer *add_transfer(vde_trial *self, size_t from, vdes_transfer transfer)
{
    assert_true(self->transfer_count < TRIAL_TRANSFERS);
    trial_transfer *added = &self->transfers[self->transfer_count++];
    *added = (trial_transfer){.transfer = transfer, .sender = from};
    added->transfer.id = self->transfer_count;
    return added;
}

trial_transfer *vde_trial_send(vde_trial *self, size_t from, int to, vdes_transfer kind)
{
    uint8_t *data = mem_alloc(kind.size, 1);
    rng_fill(&self->random, data, kind.size);
    kind.data = data;
    kind.destination = to < 0 ? 0 : self->stations[to].identity.mmsi;
    trial_transfer *added = add_transfer(self, from, kind);
    assert_true(vde_node_send(self->stations[from].node, &added->transfer, NULL));
    return added;
}

trial_transfer *vde_trial_poll(vde_trial *self, size_t ship)
{
    trial_transfer *added = add_transfer(self, 0, (vdes_transfer){0});
    assert_true(vde_node_poll(self->stations[0].node, added->transfer.id,
                              self->stations[ship].identity.mmsi, NULL));
    return added;
}

static void review_grants(vde_trial *self)
{
    static vde_want wants[VDE_MAX_WANTS];
    vde_grant grants[VDE_MAX_GRANTS];
    size_t count = vde_node_wants(self->stations[0].node, wants);
    count = vde_allocator_review(self->allocator, self->slot, wants, count, grants);
    vde_node_grant(self->stations[0].node, grants, count);
}

static void transmit(vde_trial *self, size_t sender, vdes_packet *packet)
{
    trial_station *station = &self->stations[sender];
    bool emitted =
        !station->identity.reports_emission || rng_uniform(&self->random) >= self->unsent;
    if (station->identity.reports_emission)
        vde_node_emitted(station->node, packet->slot, packet->carrier, emitted);
    vde_summary summary[VDE_MAX_SUMMARY];
    size_t count = vde_packet_summarise(packet, summary);
    assert_true(count > 0);
    if (!emitted || station->off)
        return;
    for (size_t i = 0; i < count; i++)
        self->sent_by_type[summary[i].type]++;
    packet->cqi = self->cqi;
    if ((self->tap && !self->tap(self, sender, packet)) || (packet->link == 19 && self->cqi < 81) ||
        (packet->link == 18 && self->cqi < 72))
        return;
    size_t row = (size_t)packet->slot % COUNT_OF(self->air);
    if (self->air[row][packet->carrier].count++ && packet->slot % VDE_TDMA_CHANNELS)
        self->data_collisions++;
    self->air[row][packet->carrier].sender = sender;
    self->air[row][packet->carrier].packet = *packet;
}

static void deliver(vde_trial *self, int64_t slot, vdes_carrier leg)
{
    size_t row = (size_t)slot % COUNT_OF(self->air);
    for (size_t i = 0; self->air[row][leg].count == 1 && i < self->station_count; i++)
        if (i != self->air[row][leg].sender && !self->stations[i].off &&
            vde_node_listens(self->stations[i].node, slot, leg) &&
            rng_uniform(&self->random) >= self->loss)
            vde_node_receive(self->stations[i].node, &self->air[row][leg].packet);
    self->air[row][leg].count = 0;
}

void vde_trial_run(vde_trial *self, int64_t slots)
{
    for (; slots > 0; slots--, self->slot++) {
        if (self->slot % 15 == 0 && !self->no_grants)
            review_grants(self);
        for (size_t i = 0; i < self->station_count; i++) {
            vdes_packet out[2];
            if (vde_node_next_slot(self->stations[i].node, self->slot) > self->slot)
                continue;
            size_t count = vde_node_slot(self->stations[i].node, self->slot, out);
            for (size_t j = 0; j < count; j++)
                transmit(self, i, &out[j]);
        }
        deliver(self, self->slot - VDES_LEAD_SLOTS - self->latency, VDES_LOWER);
        deliver(self, self->slot - VDES_LEAD_SLOTS - self->latency, VDES_UPPER);
    }
}

int64_t vde_trial_finish(vde_trial *self, int64_t frames)
{
    int64_t first = self->slot;
    for (size_t i = 0; i < self->transfer_count; i++) {
        while (!self->transfers[i].ended) {
            if (self->slot - first > frames * TRIAL_FRAME)
                fail_msg("transfer %zu has not ended", i + 1);
            vde_trial_run(self, 1);
        }
    }
    int64_t taken = self->slot - first;
    vde_trial_run(self, TRIAL_MAX_LATENCY + VDES_LEAD_SLOTS);
    return taken;
}
