/* The eight codes, and through them the LDPC encoder and decoder. */
#include <math.h>

#include "common/util/rng.h"
#include "proto/navdat/phy/profile.h"
#include "tests/unit/support/test.h"

enum {
    CODES = 8,
    MAX_BITS = LDPC_MAX_COLUMNS * LDPC_MAX_LIFT,
};

static const ldpc_code *code_at(int index)
{
    return NAVDAT_EDITION_1.bands[index / 2].codes[index % 2];
}

static void random_codeword(const ldpc_code *code, rng *random, uint8_t *codeword)
{
    uint8_t data[MAX_BITS];
    for (int i = 0; i < ldpc_code_data_bits(code); i++)
        data[i] = rng_below(random, 2);
    ldpc_code_encode(code, data, codeword);
    assert_memory_equal(codeword, data, ldpc_code_data_bits(code));
}

TEST(sizes_agree_with_the_mode_table)
{
    const int lengths[] = {304, 1386, 2450, 5120};
    for (int i = 0; i < CODES; i++) {
        navdat_mode mode = {i / 2, NAVDAT_QAM_4, i % 2};
        assert_int_equal(ldpc_code_length(code_at(i)), lengths[i / 2]);
        assert_int_equal(ldpc_code_data_bits(code_at(i)), navdat_mode_info_bits(mode));
    }
}

/* Works out one check of H w = 0. The first check to meet a punctured bit, marked 2, defines it. */
static int check(const ldpc_code *code, int row, int r, uint8_t *word)
{
    int sum = 0;
    uint8_t *unknown = NULL;
    for (int column = 0; column < code->columns; column++) {
        int shift = code->shifts[row * code->columns + column];
        if (shift < 0)
            continue;
        uint8_t *bit = &word[column * code->lift + (r + shift) % code->lift];
        if (*bit == 2) {
            assert_null(unknown);
            unknown = bit;
        } else {
            sum ^= *bit;
        }
    }
    if (unknown)
        *unknown = sum;
    return unknown ? 0 : sum;
}

TEST(codewords_satisfy_the_check_matrix)
{
    rng random = {1};
    for (int trial = 0; trial < 5 * CODES; trial++) {
        const ldpc_code *code = code_at(trial % CODES);
        uint8_t codeword[MAX_BITS], word[MAX_BITS] = {0};
        random_codeword(code, &random, codeword);
        for (int i = 0; i < ldpc_code_length(code) + code->punctured; i++)
            word[i < ldpc_code_data_bits(code) ? i : i + code->padding] =
                i < ldpc_code_length(code) ? codeword[i] : 2;
        for (int i = 0; i < code->rows * code->lift; i++)
            assert_int_equal(check(code, i / code->lift, i % code->lift, word), 0);
    }
}

TEST(decodes_errors_and_erasures_at_any_confidence)
{
    const float confidences[] = {4, 30, 1e9f, INFINITY};
    rng random = {2};
    for (int trial = 0; trial < 4 * CODES; trial++) {
        const ldpc_code *code = code_at(trial % CODES);
        ldpc_decoder *decoder = ldpc_decoder_create(code);
        uint8_t codeword[MAX_BITS];
        float soft[MAX_BITS], refined[MAX_BITS];
        random_codeword(code, &random, codeword);
        for (int i = 0; i < ldpc_code_length(code); i++) {
            soft[i] = (codeword[i] ^ (i % 211 == 3) ? -1.0f : 1.0f) * confidences[trial / CODES];
            soft[i] = i % 37 == 0 ? 0 : soft[i];
        }
        assert_true(ldpc_decoder_execute(decoder, soft, 30, refined));
        for (int i = 0; i < ldpc_code_length(code); i++)
            assert_int_equal(refined[i] < 0, codeword[i]);
        ldpc_decoder_destroy(decoder);
    }
}

TEST(erased_or_random_input_is_not_a_codeword)
{
    rng random = {3};
    for (int trial = 0; trial < 4 * CODES; trial++) {
        const ldpc_code *code = code_at(trial % CODES);
        ldpc_decoder *decoder = ldpc_decoder_create(code);
        float soft[MAX_BITS], refined[MAX_BITS];
        for (int i = 0; i < ldpc_code_length(code); i++) {
            const float inputs[] = {0, NAN, i % 5 ? 0 : 9, rng_below(&random, 2) ? 3 : -3};
            soft[i] = inputs[trial / CODES];
        }
        assert_false(ldpc_decoder_execute(decoder, soft, 20, refined));
        ldpc_decoder_destroy(decoder);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sizes_agree_with_the_mode_table),
        cmocka_unit_test(codewords_satisfy_the_check_matrix),
        cmocka_unit_test(decodes_errors_and_erasures_at_any_confidence),
        cmocka_unit_test(erased_or_random_input_is_not_a_codeword),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
