/* Each of the observer's checks stays quiet on what is right, and fires on what is wrong. */
#include <string.h>

#include "proto/vdes/sim/observer.h"
#include "proto/vdes/ter/board.h"
#include "proto/vdes/ter/message.h"
#include "tests/unit/support/test.h"

enum {
    START = 900000,
    FRAME = 90,
    PATIENCE = 1000,
    SIZE = 40,
};

typedef struct {
    vde_board board;
    vde_observer *observer;
    uint8_t data, signalling; /* of TDMA channel 1 on the upper leg */
    uint8_t file[SIZE];       /* file 1, from the shore to ship 1 */
} scene;

static void open_scene(scene *self)
{
    vde_board_default(&self->board);
    self->observer = vde_observer_create(2, &self->board.map, PATIENCE);
    self->data = vde_slot_map_channel(&self->board.map, VDES_UPPER, START + 1);
    self->signalling = vde_slot_map_signalling(&self->board.map, self->data, VDES_UPPER);
    memcpy(self->file, vde_observer_offer(self->observer, 1, VDE_TO_SHIP, SIZE, START).data, SIZE);
}

static vde_findings found(const scene *self)
{
    return vde_observer_findings(self->observer, START);
}

static void arrive(scene *self, size_t station, size_t size)
{
    vde_observer_event(self->observer, station,
                       &(vdes_event){.kind = VDES_RECEIVED,
                                     .source = VDE_SIM_SHORE_MMSI,
                                     .destination = vde_sim_mmsi(station),
                                     .data = self->file,
                                     .size = size});
}

static void end(scene *self, vdes_event_kind kind, uint64_t id)
{
    vde_observer_event(self->observer, 0, &(vdes_event){.kind = kind, .slot = START, .id = id});
}

static vdes_packet packet_of(vde_message message, size_t ship, int64_t slot)
{
    vdes_packet packet = {.slot = slot, .carrier = VDES_UPPER, .link = 17};
    message.source = VDE_SIM_SHORE_MMSI;
    message.destination = vde_sim_mmsi(ship);
    assert_true(vde_packet_add(&packet, &message));
    return packet;
}

static vdes_packet fragment(size_t ship, int64_t slot)
{
    static const uint8_t BYTES[SIZE];
    return packet_of((vde_message){.type = VDE_START, .count = 1, .payload = BYTES, .size = SIZE},
                     ship, slot);
}

static void assign(scene *self, size_t ship, unsigned delay)
{
    vdes_packet packet = packet_of((vde_message){.type = VDE_ALLOCATION,
                                                 .data_channel = self->data,
                                                 .signalling_channel = self->signalling,
                                                 .link = 17,
                                                 .delay = delay},
                                   ship, START + 24);
    vde_observer_sent(self->observer, &packet);
}

TEST(an_altered_cut_misdirected_or_repeated_file_is_found)
{
    scene self;
    open_scene(&self);
    arrive(&self, 2, SIZE);
    arrive(&self, 1, SIZE - 1);
    arrive(&self, 1, 3);
    for (size_t i = 0; i < SIZE; i++) {
        self.file[i] ^= 1;
        arrive(&self, 1, SIZE);
        self.file[i] ^= 1;
    }
    assert_int_equal(found(&self).corrupt, 3 + SIZE);
    arrive(&self, 1, SIZE);
    assert_int_equal(found(&self).duplicates, 0);
    arrive(&self, 1, SIZE);
    assert_int_equal(found(&self).duplicates, 1);
    assert_int_equal(found(&self).corrupt, 3 + SIZE);
    assert_int_equal(found(&self).bytes[VDE_TO_SHIP], SIZE);
    vde_observer_destroy(self.observer);
}

TEST(a_missing_early_repeated_or_stray_report_is_found)
{
    scene self;
    open_scene(&self);
    arrive(&self, 1, SIZE);
    end(&self, VDES_ADVANCED, 1);
    assert_int_equal(found(&self).unresolved, 1);
    end(&self, VDES_DELIVERED, 1);
    assert_true(!found(&self).unresolved && !found(&self).false_reports);
    end(&self, VDES_FAILED, 1);
    end(&self, VDES_DELIVERED, 2);
    vde_observer_offer(self.observer, 1, VDE_TO_SHIP, SIZE, START);
    end(&self, VDES_DELIVERED, 2);
    assert_int_equal(found(&self).false_reports, 3);
    assert_int_equal(found(&self).delivered, 1);
    vde_observer_destroy(self.observer);
}

TEST(a_channel_granted_assigned_or_used_twice_is_found)
{
    scene self;
    open_scene(&self);
    const vde_grant grants[] = {{1, 2, 3, 0}, {2, 4, 5, 0}, {3, 2, 7, 0}, {4, 8, 5, 0}};
    vde_observer_grants(self.observer, grants, 2);
    assign(&self, 1, 1);
    assign(&self, 1, 1);
    assign(&self, 2, 2);
    assert_int_equal(found(&self).double_grants, 0);
    vde_observer_grants(self.observer, grants, 4);
    assert_int_equal(found(&self).double_grants, 2);
    assign(&self, 2, 1);
    assert_int_equal(found(&self).double_grants, 4);
    vdes_packet intruder = fragment(1, START + 2 * FRAME + 1);
    vde_observer_sent(self.observer, &intruder);
    assert_int_equal(found(&self).double_grants, 5);
    vde_observer_destroy(self.observer);
}

TEST(a_ship_that_waits_too_long_is_starved_even_if_it_is_served_later)
{
    scene self;
    open_scene(&self);
    assert_int_equal(vde_observer_findings(self.observer, START + PATIENCE).starved_ships, 0);
    assert_int_equal(vde_observer_findings(self.observer, START + PATIENCE + 1).starved_ships, 1);
    vdes_packet packet = fragment(1, START + 10 * FRAME + 1);
    vde_observer_heard(self.observer, 1, &packet);
    packet.slot += 10 * FRAME;
    vde_observer_heard(self.observer, 2, &packet); /* overhearing is no service */
    assert_int_equal(vde_observer_findings(self.observer, packet.slot).starved_ships, 0);
    packet.slot += 10 * FRAME;
    vde_observer_heard(self.observer, 1, &packet);
    vde_findings late = vde_observer_findings(self.observer, packet.slot);
    assert_true(late.starved_ships == 1 && late.longest_wait == 20 * FRAME);
    vde_observer_destroy(self.observer);
}

TEST(an_early_failure_does_not_hide_starvation)
{
    scene self;
    open_scene(&self);
    end(&self, VDES_FAILED, 1);
    assert_true(found(&self).failed == 1 && found(&self).starved_ships == 1);
    vde_observer_destroy(self.observer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_altered_cut_misdirected_or_repeated_file_is_found),
        cmocka_unit_test(a_missing_early_repeated_or_stray_report_is_found),
        cmocka_unit_test(a_channel_granted_assigned_or_used_twice_is_found),
        cmocka_unit_test(a_ship_that_waits_too_long_is_starved_even_if_it_is_served_later),
        cmocka_unit_test(an_early_failure_does_not_hide_starvation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
