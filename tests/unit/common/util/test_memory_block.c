#include "tests/unit/support/test.h"

#include "common/util/memory_block.h"

TEST(keeps_its_contents_from_small_to_large)
{
    memory_block block = {0};
    for (size_t size = 1; size < 3000000; size *= 3) {
        memory_block_reserve(&block, size);
        memory_block_reserve(&block, size / 2);
        assert_int_equal(block.size, size);
        block.data[size - 1] = (uint8_t)size;
        for (size_t earlier = 1; earlier < size; earlier *= 3)
            assert_int_equal(block.data[earlier - 1], (uint8_t)earlier);
    }
    memory_block_free(&block);
    assert_null(block.data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keeps_its_contents_from_small_to_large),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
