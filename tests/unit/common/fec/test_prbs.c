#include "common/fec/prbs.h"
#include "tests/unit/support/test.h"

TEST(starts_as_published_and_repeats_after_511_bits)
{
    const char *start = "00000111101111100010";
    uint8_t bits[1022] = {0};
    prbs_scramble(PRBS_9, bits, sizeof bits);
    for (int i = 0; start[i]; i++)
        assert_int_equal(bits[i], start[i] - '0');
    assert_memory_equal(bits, bits + 511, 511);
}

TEST(the_long_sequence_follows_its_rule_and_is_balanced)
{
    static uint8_t bits[65535];
    prbs_scramble(PRBS_16, bits, sizeof bits);
    int ones = 0;
    for (size_t n = 0; n < sizeof bits; n++) {
        ones += bits[n];
        if (n >= 16)
            assert_int_equal(bits[n], bits[n - 16] ^ bits[n - 14] ^ bits[n - 13] ^ bits[n - 11]);
    }
    assert_int_equal(ones, 32768);
}

TEST(undoes_itself)
{
    const uint8_t plain[12] = {1, 0, 1, 1, 0, 1, 0, 0, 1, 1, 1, 0};
    uint8_t bits[12] = {1, 0, 1, 1, 0, 1, 0, 0, 1, 1, 1, 0};
    prbs_scramble(PRBS_9, bits, sizeof bits);
    assert_memory_not_equal(bits, plain, sizeof bits);
    prbs_scramble(PRBS_9, bits, sizeof bits);
    assert_memory_equal(bits, plain, sizeof bits);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(starts_as_published_and_repeats_after_511_bits),
        cmocka_unit_test(the_long_sequence_follows_its_rule_and_is_balanced),
        cmocka_unit_test(undoes_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
