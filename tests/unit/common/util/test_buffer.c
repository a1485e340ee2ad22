#include <string.h>

#include "common/util/buffer.h"
#include "common/util/rng.h"
#include "tests/unit/support/test.h"

TEST(it_holds_what_was_added_and_then_a_nul)
{
    static char expected[200000];
    size_t size = 0;
    rng random = {1};
    buffer buf = {0};
    assert_string_equal(buffer_text(&buf), "");
    for (int round = 0; round < 500; round++) {
        int length = (int)rng_below(&random, 300);
        if (round % 2) {
            rng_fill(&random, expected + size, length);
            buffer_append(&buf, expected + size, length);
        } else {
            memset(expected + size, ' ', length);
            buffer_printf(&buf, "%*s", length, "");
        }
        size += length;
        assert_int_equal(buf.size, size);
        assert_int_equal(buffer_text(&buf)[size], 0);
    }
    assert_memory_equal(buf.data, expected, size);
    buffer_free(&buf);
    assert_true(!buf.data && !buf.size && !buf.capacity);
}

TEST(reserving_leaves_the_text_as_it_was)
{
    buffer buf = {0};
    buffer_reserve(&buf, 100);
    assert_string_equal(buffer_text(&buf), "");
    buffer_printf(&buf, "ice");
    assert_ptr_equal(buffer_reserve(&buf, 10), buf.data + 3);
    assert_string_equal(buffer_text(&buf), "ice");
    buffer_free(&buf);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_holds_what_was_added_and_then_a_nul),
        cmocka_unit_test(reserving_leaves_the_text_as_it_was),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
