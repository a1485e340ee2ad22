#include <math.h>
#include <string.h>

#include "common/util/rng.h"
#include "proto/vdes/slot.h"
#include "services/seasim/vhf/air.h"
#include "tests/unit/support/test.h"

static const int64_t SLOT = INT64_C(67000000123);
static const vhf_antenna STATION = {{54, 7.9, 50}, 0};

typedef struct {
    int count;
    vdes_packet packet;
    vdes_reception reception;
} hearing;

static void take(void *context, const vdes_packet *packet, const vdes_reception *reception)
{
    hearing *heard = context;
    *heard = (hearing){heard->count + 1, *packet, *reception};
}

static vhf_antenna ship_at(double range_km, double offset_hz)
{
    vhf_antenna ship = {path_travel(STATION.place, 1, range_km), offset_hz};
    ship.place.height_m = 15;
    return ship;
}

static vdes_packet transmit(vhf_air *air, const vhf_antenna *from, vdes_carrier carrier, int link,
                            int64_t slot)
{
    vdes_packet packet = {slot, carrier, link,
                          .size = vdes_link_payload_bytes(vdes_link_find(link, NULL))};
    rng_fill(&(rng){(uint64_t)(from->offset_hz + 1000)}, packet.bytes, packet.size);
    assert_true(air_send(air, from, 12.5, &packet, NULL));
    return packet;
}

/* What the station decodes of ten slots, given only those that are used. Releases the air. */
static hearing listen_to(vhf_air *air, vdes_carrier carrier)
{
    static float complex samples[AIR_MAX_SAMPLES];
    hearing heard = {0};
    vdes_tuner *tuner = vdes_tuner_create(carrier, take, &heard);
    for (int64_t slot = SLOT; slot < SLOT + 10; slot++) {
        air_forget(air, slot);
        if (air_is_used(air, carrier, slot, NULL))
            vdes_tuner_execute(tuner, vdes_slot_start(slot), samples,
                               air_render(air, &STATION, carrier, slot, 1, samples));
    }
    vdes_tuner_flush(tuner);
    vdes_tuner_destroy(tuner);
    air_destroy(air);
    return heard;
}

TEST(the_loss_has_known_values)
{
    /* Free space: 32.45 + 20 log 160. */
    assert_near(path_loss_db(1, 50, 15, 160e6), 76.53, 0.01);
    /* Two rays: 40 log 10000 - 20 log 750. */
    assert_near(path_loss_db(10, 50, 15, 160e6), 102.50, 0.01);
    /* P.526's smooth earth: 116.5 in free space, F = -34.7, and G = -2.8 and -13.7. */
    assert_near(path_loss_db(100, 50, 15, 160e6), 167.7, 3);
}

TEST(distances_have_known_values)
{
    assert_near(path_distance_km((vhf_place){54, 8, 0}, (vhf_place){55, 8, 0}), 111.19, 0.01);
    vhf_place across = path_travel((vhf_place){0, 179.5, 0}, M_PI / 2, 111.195);
    assert_near(across.lat, 0, 1e-6);
    assert_near(across.lon, -179.5, 1e-4);
}

TEST(a_burst_arrives_weakened_late_and_off_tune)
{
    vhf_air *air = air_create(1);
    vhf_antenna ship = ship_at(50, 120);
    vdes_packet sent = transmit(air, &ship, VDES_LOWER, 19, SLOT);
    hearing heard = listen_to(air, VDES_LOWER);
    assert_int_equal(heard.count, 1);
    assert_memory_equal(heard.packet.bytes, sent.bytes, sent.size);
    /* 11.0 dBW - 132.9 dB of path + 191 - 48.9 dBHz; and 167 us at 307.2 kHz. */
    assert_near(air_snr_db(&ship, &STATION, VDES_LOWER, 12.5), 20.2, 0.1);
    assert_near(heard.reception.sinr_db, 20.2, 1);
    assert_near(heard.reception.start_sample, 51.2, 1);
    assert_near(heard.reception.offset_hz, 120, 5);
}

TEST(packets_keep_their_slots_across_gaps)
{
    vhf_air *air = air_create(1);
    vhf_antenna ship = ship_at(10, -80);
    transmit(air, &ship, VDES_ASM2, 5, SLOT);
    vdes_packet sent = transmit(air, &ship, VDES_ASM2, 7, SLOT + 4);
    assert_int_equal(air_ending(air, &STATION, VDES_ASM2, SLOT + 5), 0);
    assert_int_equal(air_ending(air, &STATION, VDES_ASM2, SLOT + 6), 3);
    assert_false(air_is_used(air, VDES_ASM1, SLOT, NULL));
    hearing heard = listen_to(air, VDES_ASM2);
    assert_int_equal(heard.count, 2);
    assert_int_equal(heard.packet.slot, SLOT + 4);
    assert_int_equal(heard.packet.link, 7);
    assert_memory_equal(heard.packet.bytes, sent.bytes, sent.size);
}

TEST(a_leg_carries_the_narrow_link_of_bulletin_boards)
{
    vhf_air *air = air_create(1);
    vhf_antenna ship = ship_at(50, 120);
    transmit(air, &ship, VDES_UPPER, 11, SLOT);
    transmit(air, &ship, VDES_UPPER, 17, SLOT + 5);
    vdes_packet sent = transmit(air, &ship, VDES_UPPER, 11, SLOT + 6);
    hearing heard = listen_to(air, VDES_UPPER);
    assert_int_equal(heard.count, 3);
    assert_int_equal(heard.packet.slot, SLOT + 6);
    assert_memory_equal(heard.packet.bytes, sent.bytes, sent.size);
    /* The same power in a quarter of the symbols. */
    assert_near(heard.reception.sinr_db, 20.2 + 6, 1);
    assert_near(heard.reception.start_sample, 8192 + 51.2, 3);
}

TEST(a_collision_spoils_equals_and_spares_the_much_stronger)
{
    vhf_antenna one = ship_at(20, 50), equal = ship_at(20, -110), far = ship_at(70, -110);
    vhf_air *air = air_create(1);
    transmit(air, &one, VDES_LOWER, 19, SLOT);
    transmit(air, &equal, VDES_LOWER, 19, SLOT);
    assert_int_equal(listen_to(air, VDES_LOWER).count, 0);

    air = air_create(1);
    vdes_packet sent = transmit(air, &one, VDES_LOWER, 19, SLOT);
    transmit(air, &far, VDES_LOWER, 19, SLOT);
    hearing heard = listen_to(air, VDES_LOWER);
    assert_int_equal(heard.count, 1);
    assert_memory_equal(heard.packet.bytes, sent.bytes, sent.size);
}

TEST(a_ship_out_of_range_is_not_heard)
{
    vhf_air *air = air_create(1);
    vhf_antenna ship = ship_at(120, 0);
    transmit(air, &ship, VDES_LOWER, 17, SLOT);
    assert_int_equal(air_ending(air, &STATION, VDES_LOWER, SLOT), 0);
    assert_int_equal(listen_to(air, VDES_LOWER).count, 0);
}

TEST(a_link_of_another_channel_is_refused)
{
    vhf_air *air = air_create(1);
    sc_error err;
    assert_false(air_send(air, &STATION, 1, &(vdes_packet){.link = 5, .size = 1}, &err));
    assert_contains(err.text, "link 5 is not for the channel ter100");
    air_destroy(air);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_loss_has_known_values),
        cmocka_unit_test(distances_have_known_values),
        cmocka_unit_test(a_burst_arrives_weakened_late_and_off_tune),
        cmocka_unit_test(packets_keep_their_slots_across_gaps),
        cmocka_unit_test(a_leg_carries_the_narrow_link_of_bulletin_boards),
        cmocka_unit_test(a_collision_spoils_equals_and_spares_the_much_stronger),
        cmocka_unit_test(a_ship_out_of_range_is_not_heard),
        cmocka_unit_test(a_link_of_another_channel_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
