#include <math.h>

#include "common/fec/osd.h"
#include "common/util/rng.h"
#include "tests/unit/support/test.h"

enum {
    LENGTH = 23,
    ROWS = 12,
    GOLAY = 0xC75, /* the generator polynomial of the (23, 12) code */
};

static osd_code golay(void)
{
    osd_code code = {.length = LENGTH};
    for (int r = 0; r < ROWS; r++) {
        uint8_t row[LENGTH];
        for (int i = 0; i < LENGTH; i++)
            row[i] = GOLAY << r >> i & 1;
        osd_code_add_row(&code, row);
    }
    return code;
}

/* The least contradiction of any codeword, by trying them all. */
static double least_contradiction(const float *soft)
{
    double least = INFINITY, total = 0;
    for (int i = 0; i < LENGTH; i++)
        total += fabsf(soft[i]);
    for (unsigned message = 0; message < 1u << ROWS; message++) {
        unsigned word = 0;
        for (int r = 0; r < ROWS; r++)
            word ^= (message >> r & 1) * (GOLAY << r);
        double cost = 0;
        for (int i = 0; i < LENGTH; i++)
            cost += (word >> i & 1) != (soft[i] < 0) ? fabsf(soft[i]) : 0;
        least = fmin(least, cost);
    }
    return least / total;
}

TEST(finds_what_an_exhaustive_search_finds)
{
    osd_code code = golay();
    rng random = {7};
    for (int trial = 0; trial < 100; trial++) {
        float soft[LENGTH];
        uint8_t codeword[LENGTH];
        for (int i = 0; i < LENGTH; i++)
            soft[i] = 2 * rng_uniform(&random) - 1;
        assert_near(osd_code_decode(&code, soft, codeword), least_contradiction(soft), 1e-5);

        unsigned remainder = 0;
        for (int i = LENGTH - 1; i >= 0; i--) {
            remainder = remainder << 1 | codeword[i];
            remainder ^= (remainder >> (LENGTH - ROWS)) * GOLAY;
        }
        assert_int_equal(remainder, 0);
    }
}

TEST(erased_input_matches_nothing)
{
    osd_code code = golay();
    const float soft[LENGTH] = {NAN, INFINITY};
    uint8_t codeword[LENGTH];
    assert_near(osd_code_decode(&code, soft, codeword), 1, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_what_an_exhaustive_search_finds),
        cmocka_unit_test(erased_input_matches_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
