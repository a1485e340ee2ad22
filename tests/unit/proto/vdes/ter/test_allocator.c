#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/vdes/ter/allocator.h"
#include "tests/unit/support/test.h"

enum {
    FRAME = 90,
    START = 900000
};

/* Two simplex pairs, and a duplex one that takes a channel of each. */
static const vde_allocatable PAIRS[] = {
    {15, 16, true, true}, {2, 3, false, true}, {15, 3, true, false}, {17, 18, true, true}};

static vde_allocator *make(size_t pairs)
{
    vde_allocator *made = vde_allocator_create();
    vde_allocator_set_pairs(made, PAIRS, pairs);
    return made;
}

/* One exchange. Checks that no channel, and no ship, is in two grants. */
static void review(vde_allocator *allocator, int64_t slot, vde_want *wants, size_t count)
{
    vde_grant grants[VDE_MAX_GRANTS];
    size_t granted = vde_allocator_review(allocator, slot, wants, count, grants);
    for (size_t i = 0; i < count; i++) {
        vde_grant before = wants[i].held;
        wants[i].held = (vde_grant){0};
        for (size_t j = 0; j < granted; j++)
            wants[i].held = grants[j].ticket == wants[i].ticket ? grants[j] : wants[i].held;
        if (before.until > slot) {
            assert_int_equal(wants[i].held.data, before.data);
            assert_true(wants[i].held.until >= before.until);
        }
        for (size_t j = 0; j < i && wants[i].held.until; j++)
            assert_false(wants[j].held.until &&
                         (wants[j].held.data == wants[i].held.data ||
                          wants[j].held.signalling == wants[i].held.signalling ||
                          wants[j].ship == wants[i].ship));
    }
}

TEST(ships_take_turns_and_no_channel_is_given_twice_across_restarts)
{
    enum {
        WANTS = 24
    };
    vde_want wants[WANTS];
    int64_t served[WANTS] = {0};
    rng random = {7};
    for (unsigned i = 0; i < WANTS; i++)
        wants[i] = (vde_want){i + 1, 100 + i, i % 3 == 0, i < 20 ? MSI_SAFETY : MSI_ROUTINE,
                              .since = START};
    vde_allocator *allocator = make(COUNT_OF(PAIRS));
    for (int64_t slot = START; slot < START + 4500 * FRAME; slot += 1 + rng_below(&random, 20)) {
        if (!rng_below(&random, 12000)) {
            vde_allocator_destroy(allocator);
            allocator = make(COUNT_OF(PAIRS));
        }
        review(allocator, slot, wants, WANTS);
        for (int i = 0; i < WANTS; i++)
            served[i] += wants[i].held.until > 0;
    }
    for (int i = 1; i < WANTS; i++)
        assert_true(served[i] > 0);
    assert_between((double)served[1] / (double)served[19], 0.7, 1.4);
    assert_true(served[20] < served[19]);
    vde_allocator_destroy(allocator);
}

TEST(distress_takes_a_channel_as_soon_as_its_lease_runs_out)
{
    vde_allocator *allocator = make(1);
    vde_want wants[] = {{1, 100, false, MSI_ROUTINE, .since = START},
                        {2, 0, false, MSI_DISTRESS, .since = START}};
    int64_t slot = START;
    for (; slot < START + 30 * FRAME; slot += 10)
        review(allocator, slot, wants, 1);
    assert_true(wants[0].held.until > slot);
    for (int64_t asked = slot; slot <= asked + 3 * FRAME; slot += 10)
        review(allocator, slot, wants, 2);
    assert_true(wants[1].held.until && !wants[0].held.until);
    review(allocator, slot, wants, 1);
    assert_true(wants[0].held.until);
    vde_allocator_destroy(allocator);
}

TEST(congestion_lengthens_the_selection_interval_until_it_passes)
{
    vde_allocator *allocator = make(1);
    assert_int_equal(vde_allocator_control(allocator, 200, 30).selection_interval, 0);
    assert_int_equal(vde_allocator_control(allocator, 200, 44).selection_interval, 80);
    vde_access_control control = vde_allocator_control(allocator, 200, 90);
    assert_true(control.selection_interval == 160 && control.system_status == 10);
    vde_allocator_control(allocator, 200, 5);
    assert_int_equal(vde_allocator_control(allocator, 200, 5).system_status, 0);
    vde_allocator_destroy(allocator);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ships_take_turns_and_no_channel_is_given_twice_across_restarts),
        cmocka_unit_test(distress_takes_a_channel_as_soon_as_its_lease_runs_out),
        cmocka_unit_test(congestion_lengthens_the_selection_interval_until_it_passes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
