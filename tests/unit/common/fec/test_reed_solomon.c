#include "common/fec/reed_solomon.h"
#include "common/util/rng.h"
#include "tests/unit/support/test.h"

/* Multiplies in GF(128) by shifts and adds. */
static unsigned multiply(unsigned a, unsigned b)
{
    unsigned product = 0;
    for (; b; b >>= 1) {
        product ^= b & 1 ? a : 0;
        a = a & 0x40 ? a << 1 ^ 0x89 : a << 1;
    }
    return product;
}

static unsigned evaluate(const uint8_t *bits, int symbols, unsigned x)
{
    unsigned sum = 0;
    for (int i = 0; i < symbols; i++) {
        sum = multiply(sum, x);
        for (int b = 0; b < 7; b++)
            sum ^= bits[7 * i + b] << (6 - b);
    }
    return sum;
}

static void check_code(int length, int data_symbols)
{
    reed_solomon *code = reed_solomon_create(length, data_symbols);
    rng random = {1};
    for (int trial = 0; trial < 50; trial++) {
        uint8_t data[7 * 127], codeword[7 * 127];
        for (int i = 0; i < 7 * data_symbols; i++)
            data[i] = rng_below(&random, 2);
        reed_solomon_encode(code, data, codeword);
        assert_memory_equal(codeword, data, 7 * data_symbols);
        unsigned root = 1;
        for (int i = 0; i < length - data_symbols; i++) {
            root = multiply(root, 2);
            assert_int_equal(evaluate(codeword, length, root), 0);
        }
    }
    reed_solomon_destroy(code);
}

TEST(codewords_are_systematic_and_vanish_at_the_generators_roots)
{
    check_code(4, 2);
    check_code(29, 9);
    check_code(127, 111);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(codewords_are_systematic_and_vanish_at_the_generators_roots),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
