#include <string.h>

#include "common/util/bits.h"
#include "common/util/rng.h"
#include "tests/unit/support/test.h"

TEST(the_first_bit_is_the_top_bit)
{
    uint8_t bytes[2] = {0};
    size_t position = 1;
    bits_put(bytes, &position, 10, 0x2F1);
    assert_memory_equal(bytes, "\x5E\x20", 2);
    assert_int_equal(position, 11);
}

TEST(a_field_comes_back_and_leaves_its_neighbours)
{
    rng random = {1};
    for (int round = 0; round < 5000; round++) {
        uint8_t before[16], after[16];
        rng_fill(&random, before, sizeof before);
        memcpy(after, before, sizeof after);
        size_t start = rng_below(&random, 64), position = start;
        unsigned width = rng_below(&random, 65);
        uint64_t value = rng_next(&random), mask = width ? UINT64_MAX >> (64 - width) : 0;
        bits_put(after, &position, width, value);
        position = start;
        assert_int_equal(bits_get(after, &position, width), value & mask);
        size_t from = start, to = start;
        bits_put(after, &to, width, bits_get(before, &from, width));
        assert_memory_equal(after, before, sizeof after);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_first_bit_is_the_top_bit),
        cmocka_unit_test(a_field_comes_back_and_leaves_its_neighbours),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
