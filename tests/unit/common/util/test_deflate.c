#include "tests/unit/support/test.h"

#include <string.h>

#include "common/util/deflate.h"
#include "common/util/mem.h"
#include "common/util/rng.h"

/* RFC 1951, 3.2.4: a final stored block of three bytes. */
static const uint8_t STORED[] = {0x01, 0x03, 0x00, 0xFC, 0xFF, 'S', 'O', 'S', 0x00};

TEST(expands_only_a_whole_stream_of_the_stated_size)
{
    uint8_t out[4] = {0};
    assert_false(deflate_expand(STORED, 8, out, 2));
    assert_int_equal(out[2], 0);
    assert_false(deflate_expand(STORED, 8, out, 4));
    assert_false(deflate_expand(STORED, 7, out, 3));
    assert_false(deflate_expand(STORED, 9, out, 3));
    assert_true(deflate_expand(STORED, 8, out, 3));
    assert_memory_equal(out, "SOS", 3);
}

TEST(compresses_into_exactly_the_room_that_it_needs)
{
    rng random = {1};
    uint8_t data[3000], packed[3000], back[3000];
    for (int round = 0; round < 50; round++) {
        size_t size = 100 + rng_below(&random, sizeof data - 100);
        for (size_t i = 0; i < size; i++)
            data[i] = (uint8_t)rng_below(&random, 4);
        size_t needed = deflate_compress(data, size, packed, size);
        assert_in_range(needed, 1, size - 1);
        assert_int_equal(deflate_compress(data, size, packed, needed - 1), 0);
        assert_int_equal(deflate_compress(data, size, packed, needed), needed);
        assert_true(deflate_expand(packed, needed, back, size));
        assert_memory_equal(back, data, size);
    }
}

TEST(samples_large_data_and_finds_a_part_that_shrinks)
{
    size_t size = 1200000;
    uint8_t *data = mem_alloc(size, 1), *packed = mem_alloc(2, size);
    rng_fill(&(rng){2}, data, size);
    assert_int_equal(deflate_compress(data, size, packed, 2 * size), 0);
    memset(data + size / 2, 0, size / 8);
    assert_in_range(deflate_compress(data, size, packed, size), 1, size * 9 / 10);
    free(data);
    free(packed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(expands_only_a_whole_stream_of_the_stated_size),
        cmocka_unit_test(compresses_into_exactly_the_room_that_it_needs),
        cmocka_unit_test(samples_large_data_and_finds_a_part_that_shrinks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
