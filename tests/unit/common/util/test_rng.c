#include "common/util/rng.h"
#include "tests/unit/support/test.h"

TEST(it_is_splitmix64)
{
    rng random = {0};
    assert_int_equal(rng_next(&random), UINT64_C(0xE220A8397B1DCDAF));
    assert_int_equal(rng_next(&random), UINT64_C(0x6E789E6AA1B965F4));
}

TEST(draws_are_even_and_in_range)
{
    rng random = {1};
    int counts[7] = {0};
    double sum = 0;
    for (int i = 0; i < 70000; i++) {
        uint32_t whole = rng_below(&random, 7);
        assert_in_range(whole, 0, 6);
        counts[whole]++;
        sum += rng_uniform(&random);
    }
    for (int i = 0; i < 7; i++)
        assert_near(counts[i], 10000, 400);
    assert_near(sum / 70000, 0.5, 0.005);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_is_splitmix64),
        cmocka_unit_test(draws_are_even_and_in_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
