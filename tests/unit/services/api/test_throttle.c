#include "services/api/throttle.h"

#include <stdio.h>

#include "common/util/mem.h"
#include "tests/unit/support/test.h"

static throttle *make(void)
{
    throttle *limit = mem_alloc(1, sizeof *limit);
    limit->burst = 3;
    limit->interval = 100;
    return limit;
}

static void exhaust(throttle *limit, const char *key, int64_t now)
{
    for (int i = 0; i < 3; i++) {
        assert_int_equal(throttle_wait(limit, key, now), 0);
        throttle_count(limit, key, now);
    }
    assert_int_equal(throttle_wait(limit, key, now), 100);
}

TEST(a_burst_is_followed_by_one_each_interval)
{
    throttle *limit = make();
    exhaust(limit, "a", 1000);
    assert_int_equal(throttle_wait(limit, "b", 1000), 0);
    assert_int_equal(throttle_wait(limit, "a", 1099), 1);
    assert_int_equal(throttle_wait(limit, "a", 1100), 0);
    throttle_count(limit, "a", 1100);
    assert_int_equal(throttle_wait(limit, "a", 1100), 100);
    exhaust(limit, "a", 100000);
    throttle_forgive(limit, "a");
    exhaust(limit, "a", 100000);
    free(limit);
}

TEST(many_other_keys_do_not_push_out_a_limited_one)
{
    throttle *limit = make();
    exhaust(limit, "a", 1000);
    for (int i = 0; i < THROTTLE_KEYS + 100; i++) {
        char key[16];
        snprintf(key, sizeof key, "%d", i);
        throttle_count(limit, key, 1001);
    }
    assert_int_equal(throttle_wait(limit, "a", 1001), 99);
    exhaust(limit, "newcomer", 1002);
    free(limit);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_burst_is_followed_by_one_each_interval),
        cmocka_unit_test(many_other_keys_do_not_push_out_a_limited_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
