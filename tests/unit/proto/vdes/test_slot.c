#include "common/util/rng.h"
#include "common/util/utc.h"
#include "proto/vdes/slot.h"
#include "tests/unit/support/test.h"

static const int64_t MINUTE = 30000000 * NS_PER_MINUTE;

TEST(a_frame_starts_with_each_minute)
{
    int64_t slot = vdes_slot_at(MINUTE);
    assert_int_equal(vdes_slot_number(slot), 0);
    assert_int_equal(vdes_slot_number(vdes_slot_at(MINUTE - 1)), 2249);
    assert_int_equal(vdes_slot_start(slot + 1), MINUTE + 26666667);
    assert_int_equal(vdes_slot_start(slot + 75), MINUTE + 2 * NS_PER_S);
    assert_int_equal(vdes_slot_at(-1), -1);
}

TEST(slots_and_instants_agree_to_the_nanosecond)
{
    rng random = {3};
    for (int trial = 0; trial < 10000; trial++) {
        int64_t slot = (int64_t)(rng_next(&random) >> 26) - (INT64_C(1) << 36);
        int64_t start = vdes_slot_start(slot);
        assert_int_equal(vdes_slot_at(start), slot);
        assert_int_equal(vdes_slot_at(start - 1), slot - 1);
        assert_int_equal(vdes_slot_next(vdes_slot_number(slot), start), slot);
        assert_int_equal(vdes_slot_next(vdes_slot_number(slot), start + 1), slot + 2250);
    }
}

TEST(samples_do_not_drift_from_slots)
{
    double lag;
    assert_int_equal(vdes_slot_sample(1, 48000, &lag), 1280);
    assert_near(lag, 0, 0);
    assert_int_equal(vdes_slot_sample(vdes_slot_at(MINUTE) + 1, 1e7, &lag), MINUTE / 100 + 266667);
    assert_near(lag, 1 / 3.0, 1e-6);
    assert_int_equal(vdes_slot_sample(2250 + 75, 20000.25, &lag), 1240016);
    assert_near(lag, 0.5, 1e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_frame_starts_with_each_minute),
        cmocka_unit_test(slots_and_instants_agree_to_the_nanosecond),
        cmocka_unit_test(samples_do_not_drift_from_slots),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
