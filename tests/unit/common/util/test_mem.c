#include "common/util/mem.h"
#include "tests/unit/support/test.h"

TEST(memory_starts_zeroed_and_survives_resizing)
{
    uint8_t *block = mem_alloc(2, 2);
    block[1] = 7;
    block = mem_resize(block, 100000, 2);
    assert_memory_equal(block, "\0\7\0\0", 4);
    free(mem_resize(block, 0, 0));
}

TEST(copies_end_with_a_nul)
{
    char *part = mem_copy("gale", 2), *none = mem_copy(NULL, 0), *whole = mem_strdup("gale");
    char *joined = mem_printf("%s|%s|%s|%d", part, none, whole, 8);
    assert_string_equal(joined, "ga||gale|8");
    free(joined);
    free(whole);
    free(none);
    free(part);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(memory_starts_zeroed_and_survives_resizing),
        cmocka_unit_test(copies_end_with_a_nul),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
