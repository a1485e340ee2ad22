#include "proto/vdes/sim/air.h"
#include "proto/vdes/sim/fleet.h"
#include "tests/unit/support/test.h"

static vde_fleet_result run_soundly(const vde_fleet_plan *plan)
{
    vde_fleet_result result;
    assert_true(vde_fleet_run(plan, &result, NULL));
    assert_true(vde_fleet_is_sound(&result));
    assert_int_equal(result.found.delivered + result.found.failed, result.found.offered);
    return result;
}

TEST(bursts_collide_and_a_sending_ship_is_deaf)
{
    vde_air air;
    vdes_packet lower = {.slot = 9, .carrier = VDES_LOWER, .link = 17};
    vdes_packet upper = {.slot = 9, .carrier = VDES_UPPER, .link = 19};
    vde_air_init(&air, 3, 0, 120, 1);
    vde_air_send(&air, 1, &lower);
    vde_air_send(&air, 0, &upper);
    assert_true(vde_air_packet(&air, 9, VDES_LOWER) && vde_air_packet(&air, 9, VDES_UPPER));
    assert_true(vde_air_reaches(&air, 2, &upper) && vde_air_reaches(&air, 0, &lower));
    assert_false(vde_air_reaches(&air, 1, &upper) || vde_air_reaches(&air, 0, &upper));
    assert_null(vde_air_packet(&air, 9 + VDE_AIR_SLOTS, VDES_UPPER));
    air.loss = 0.1;
    int heard = 0;
    for (int i = 0; i < 10000; i++)
        heard += vde_air_reaches(&air, 2, &upper);
    assert_in_range(heard, 8900, 9100);
    vde_air_send(&air, 2, &lower);
    assert_true(!vde_air_packet(&air, 9, VDES_LOWER) && air.collisions == 1);
    air.cqi = 80;
    upper.slot++;
    vde_air_send(&air, 0, &upper);
    assert_null(vde_air_packet(&air, upper.slot, VDES_UPPER));
    vde_air_free(&air);
}

/* The leg holds at most 70 fragments of 683 bytes in 2.4 s. */
TEST(five_ships_receive_nine_tenths_of_what_link_19_holds)
{
    vde_fleet_plan plan = vde_fleet_plan_default();
    plan.link = 19;
    plan.directions[VDE_FROM_SHIP] = false;
    vde_fleet_result result = run_soundly(&plan);
    assert_between(result.goodput_bps[VDE_TO_SHIP], 143000, 159400);
    assert_int_equal(result.found.failed, 0);
}

TEST(more_ships_than_channels_receive_as_much)
{
    vde_fleet_plan plan = vde_fleet_plan_default();
    plan.ships = 8;
    plan.link = 19;
    plan.minutes = 20;
    plan.file_bytes = 50000;
    plan.directions[VDE_FROM_SHIP] = false;
    assert_between(run_soundly(&plan).goodput_bps[VDE_TO_SHIP], 143000, 159400);
}

TEST(a_ship_with_files_both_ways_takes_them_in_turn)
{
    vde_fleet_plan plan = vde_fleet_plan_default();
    plan.ships = 1;
    plan.minutes = 5;
    plan.patience_s = 90;
    vde_fleet_result result = run_soundly(&plan);
    assert_between(result.goodput_bps[VDE_FROM_SHIP] / result.goodput_bps[VDE_TO_SHIP], 0.5, 2);
}

TEST(a_crowd_that_asks_at_once_is_held_back_and_served)
{
    vde_fleet_plan plan = vde_fleet_plan_default();
    plan.ships = plan.files = plan.backlog = 200;
    plan.loss = 0.1;
    plan.file_bytes = 100;
    plan.patience_s = 900;
    plan.directions[VDE_TO_SHIP] = false;
    vde_fleet_result result = run_soundly(&plan);
    assert_int_equal(result.found.delivered, 200);
    assert_true(result.congested_s > 0);
}

TEST(a_lossy_fleet_is_served_in_both_directions_and_a_seed_repeats_it)
{
    vde_fleet_plan plan = vde_fleet_plan_default();
    plan.ships = 60;
    plan.loss = 0.1;
    plan.minutes = 3;
    plan.backlog = 25;
    vde_fleet_result result = run_soundly(&plan);
    assert_int_equal(result.found.served_ships, 60);
    assert_true(result.found.bytes[VDE_TO_SHIP] && result.found.bytes[VDE_FROM_SHIP]);
    assert_true(result.collisions > 0);
    assert_int_equal(run_soundly(&plan).bursts, result.bursts);
    plan.seed++;
    assert_int_not_equal(run_soundly(&plan).bursts, result.bursts);
}

TEST(a_megabyte_survives_the_numbers_wrap_and_a_change_of_link)
{
    for (int from_ship = 0; from_ship < 2; from_ship++) {
        vde_fleet_plan plan = vde_fleet_plan_default();
        plan.ships = plan.files = 1;
        plan.file_bytes = 1 << 20;
        plan.directions[!from_ship] = false;
        plan.loss = 0.1;
        vde_fleet_result steady = run_soundly(&plan);
        plan.fade_s = 120;
        vde_fleet_result faded = run_soundly(&plan);
        assert_int_equal(faded.found.delivered, 1);
        assert_int_equal(faded.found.bytes[from_ship], 1 << 20);
        assert_true(faded.found.number_wraps >= 6 && faded.found.link_changes >= 1);
        assert_true(faded.seconds > 1.5 * steady.seconds);
    }
}

TEST(when_nothing_gets_through_every_file_fails_and_every_ship_starves)
{
    vde_fleet_plan plan = vde_fleet_plan_default();
    vde_fleet_result result;
    plan.loss = 1;
    plan.files = plan.ships;
    assert_true(vde_fleet_run(&plan, &result, NULL));
    assert_true(result.found.failed == 10 && result.found.starved_ships == 5);
    assert_false(vde_fleet_is_sound(&result));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bursts_collide_and_a_sending_ship_is_deaf),
        cmocka_unit_test(five_ships_receive_nine_tenths_of_what_link_19_holds),
        cmocka_unit_test(more_ships_than_channels_receive_as_much),
        cmocka_unit_test(a_ship_with_files_both_ways_takes_them_in_turn),
        cmocka_unit_test(a_crowd_that_asks_at_once_is_held_back_and_served),
        cmocka_unit_test(a_lossy_fleet_is_served_in_both_directions_and_a_seed_repeats_it),
        cmocka_unit_test(a_megabyte_survives_the_numbers_wrap_and_a_change_of_link),
        cmocka_unit_test(when_nothing_gets_through_every_file_fails_and_every_ship_starves),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
