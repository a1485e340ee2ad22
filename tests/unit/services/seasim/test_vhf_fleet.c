#include <string.h>

#include "common/util/json.h"
#include "proto/vdes/slot.h"
#include "proto/vdes/ter/slot_map.h"
#include "services/seasim/vhf/fleet.h"
#include "tests/unit/support/test.h"

enum {
    STATION_MMSI = 9990001,
    PATIENCE_SLOTS = 900,
};

/* A shore station's engine on the same air as one ship. */
typedef struct {
    vhf_antenna antenna;
    vhf_air *air;
    vhf_fleet *fleet;
    vde_node *node;
    vde_allocator *allocator;
    vdes_tuner *tuner;
    int64_t slot;
    int arrivals;
    buffer content; /* of the last */
} coast;

static void take_event(void *context, const vdes_event *event)
{
    coast *self = context;
    if (event->kind != VDES_RECEIVED)
        return;
    self->arrivals++;
    buffer_free(&self->content);
    json_decref(cargo_open(event->data, event->size, true, &self->content));
}

static void take_packet(void *context, const vdes_packet *packet, const vdes_reception *reception)
{
    (void)reception;
    vde_node_receive(((coast *)context)->node, packet);
}

static vde_allocator *default_allocator(void)
{
    vde_layout layout;
    vde_slot_map map;
    vde_allocatable pairs[VDE_MAX_PAIRS];
    vde_layout_default(&layout);
    vde_slot_map_build(&map, &layout);
    vde_allocator *made = vde_allocator_create();
    vde_allocator_set_pairs(made, pairs, vde_slot_map_pairs(&map, false, pairs));
    return made;
}

static void grant(coast *self)
{
    static vde_want wants[VDE_MAX_WANTS];
    vde_grant grants[VDE_MAX_GRANTS];
    size_t count = vde_node_wants(self->node, wants);
    vde_node_grant(self->node, grants,
                   vde_allocator_review(self->allocator, self->slot, wants, count, grants));
}

static void pass_slot(coast *self)
{
    static float complex samples[AIR_MAX_SAMPLES];
    int64_t slot = self->slot++;
    air_forget(self->air, slot);
    if (air_ending(self->air, &self->antenna, VDES_LOWER, slot))
        vdes_tuner_execute(self->tuner, vdes_slot_start(slot), samples,
                           air_render(self->air, &self->antenna, VDES_LOWER, slot, 1, samples));
    fleet_pass_slot(self->fleet, slot);
    grant(self);
    vdes_packet packets[2];
    size_t count = vde_node_slot(self->node, self->slot + VDES_LEAD_SLOTS, packets);
    for (size_t i = 0; i < count; i++)
        assert_true(air_send(self->air, &self->antenna, 12.5, &packets[i], NULL));
}

static void run(coast *self)
{
    for (int i = 0; i < PATIENCE_SLOTS; i++)
        pass_slot(self);
}

static void order(vessel *ship, const char *text, bool held)
{
    const vessel_order wanted = {"log.txt", STATION_MMSI, .held = held, .content = text,
                                 .size = strlen(text)};
    json_t *record = vessel_send(ship, &wanted, NULL);
    assert_non_null(record);
    json_decref(record);
}

TEST(a_held_file_stays_on_board_until_the_station_polls)
{
    coast self = {.antenna = {{54, 7.9, 50}, 0}, .air = air_create(1), .slot = 90000};
    self.fleet = fleet_create(self.air, &self.antenna, 1, 1, self.slot);
    self.node = vde_node_create(
        &(vdes_identity){VDES_SHORE, STATION_MMSI, .on_event = take_event, .context = &self});
    self.tuner = vdes_tuner_create(VDES_LOWER, take_packet, &self);
    self.allocator = default_allocator();
    vessel *ship = fleet_find(self.fleet, FLEET_FIRST_MMSI);
    order(ship, "later", true);
    order(ship, "now", false);
    run(&self);
    assert_int_equal(self.arrivals, 1);
    assert_string_equal(buffer_text(&self.content), "now");
    assert_string_equal(json_text(ship->sent[1].record, "state"), "held");
    assert_string_equal(json_text(ship->sent[2].record, "state"), "delivered");

    assert_true(vde_node_poll(self.node, 1, FLEET_FIRST_MMSI, NULL));
    run(&self);
    assert_int_equal(self.arrivals, 2);
    assert_string_equal(buffer_text(&self.content), "later");
    assert_string_equal(json_text(ship->sent[1].record, "state"), "delivered");

    buffer_free(&self.content);
    vdes_tuner_destroy(self.tuner);
    vde_allocator_destroy(self.allocator);
    vde_node_destroy(self.node);
    fleet_destroy(self.fleet);
    air_destroy(self.air);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_held_file_stays_on_board_until_the_station_polls),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
