#include <float.h>
#include <math.h>
#include <string.h>

#include "common/util/mem.h"
#include "tests/unit/support/test.h"
#include "tests/unit/support/turbo_trial.h"

static turbo_trial trial;

/* Worked by hand: a is 1, 0, 1, 1 in the first constituent and 0, 0, 0, 1 in the second. */
TEST(a_single_one_gives_the_known_word)
{
    const uint16_t reversed[] = {3, 2, 1, 0};
    const char *expected = "111000011000010000011111110000010000111000000011000101000111";
    uint8_t word[60];
    memset(word, 9, sizeof word);
    turbo_encode(&(turbo_code){4, reversed}, (uint8_t[]){1, 0, 0, 0}, word);
    for (size_t i = 0; i < sizeof word; i++)
        assert_int_equal(word[i], expected[i] - '0');
}

TEST(any_length_decodes_from_either_constituents_parity_alone)
{
    turbo_decoder *decoder = turbo_decoder_create(40);
    rng random = {1};
    for (size_t bits = 1; bits <= 40; bits++) {
        uint16_t order[40];
        uint8_t sent[40], found[40], coded[46 * TURBO_PLACES];
        float word[sizeof coded];
        for (size_t n = 0; n < bits; n++) {
            order[n] = (n * 41 + 3) % bits;
            sent[n] = rng_below(&random, 2);
        }
        turbo_code code = {bits, order};
        turbo_encode(&code, sent, coded);
        for (size_t place = 0; place < TURBO_PLACES; place++) {
            for (size_t i = 0; i < turbo_word_size(&code); i++)
                word[i] = i % TURBO_PLACES == place ? 9 - 18 * coded[i] : 0;
            assert_int_equal(turbo_decoder_execute(decoder, &code, word, 2, NULL, NULL, found), 2);
            assert_memory_equal(found, sent, bits);
        }
    }
    turbo_decoder_destroy(decoder);
}

/* The same words and noise go to both, and log-MAP's are 0.1 dB worse. */
TEST(it_is_within_a_tenth_of_a_db_of_log_map)
{
    static const int WORDS[TURBO_TRIAL_CASES] = {150, 100, 20, 8};
    turbo_decoder *decoder = turbo_decoder_create(TURBO_TRIAL_MAX_BITS);
    for (size_t i = 0; i < TURBO_TRIAL_CASES; i++) {
        turbo_trial_init(&trial, &TURBO_CASES[i]);
        int ours = 0, reference = 0;
        for (int seed = 0; seed < WORDS[i]; seed++) {
            turbo_trial_send(&trial, TURBO_CASES[i].waterfall_db, seed);
            ours += turbo_trial_decode(&trial, decoder) > 0;
            turbo_trial_send(&trial, TURBO_CASES[i].waterfall_db - 0.1, seed);
            reference += turbo_trial_reference(&trial) > 0;
        }
        assert_in_range(reference, 1, WORDS[i] - 1);
        assert_in_range(ours, reference, WORDS[i]);
    }
    turbo_decoder_destroy(decoder);
}

TEST(it_stops_when_the_check_passes_and_says_when_it_never_does)
{
    turbo_decoder *decoder = turbo_decoder_create(TURBO_TRIAL_MAX_BITS);
    turbo_trial_init(&trial, &TURBO_CASES[3]);
    turbo_trial_send(&trial, 20, 1);
    assert_int_equal(turbo_trial_decode(&trial, decoder), 1);
    turbo_trial_send(&trial, 0, 1);
    assert_int_equal(turbo_trial_decode(&trial, decoder), 0);
    turbo_decoder_destroy(decoder);
}

/* At this SNR hard decisions would lose the word. */
TEST(huge_soft_values_stay_soft)
{
    static const float SCALES[] = {10, 1e4f, 1e30f};
    turbo_decoder *decoder = turbo_decoder_create(TURBO_TRIAL_MAX_BITS);
    turbo_trial_init(&trial, &TURBO_CASES[2]);
    for (size_t s = 0; s < COUNT_OF(SCALES); s++) {
        turbo_trial_send(&trial, 1.8, s);
        for (size_t i = 0; i < turbo_word_size(&trial.code); i++)
            trial.word[i] *= SCALES[s];
        assert_true(turbo_trial_decode(&trial, decoder));
    }
    turbo_decoder_destroy(decoder);
}

TEST(infinities_are_sure_and_nans_are_erasures)
{
    turbo_decoder *decoder = turbo_decoder_create(TURBO_TRIAL_MAX_BITS);
    for (size_t c = 0; c < TURBO_TRIAL_CASES; c++) {
        turbo_trial_init(&trial, &TURBO_CASES[c]);
        turbo_trial_send(&trial, 20, c);
        for (size_t i = 0; i < turbo_word_size(&trial.code); i++)
            trial.word[i] *= i % 23 ? INFINITY : NAN; /* unsent places become NaN too */
        assert_true(turbo_trial_decode(&trial, decoder));
    }
    turbo_decoder_destroy(decoder);
}

/* Under the sanitizers this also shows that the worst input overflows nothing. */
TEST(nonsense_is_refused_and_leaves_no_trace)
{
    static const float VALUES[] = {INFINITY, -INFINITY, FLT_MAX, -FLT_MAX, NAN, 0, 1e-40f, -1};
    turbo_decoder *decoder = turbo_decoder_create(TURBO_TRIAL_MAX_BITS);
    turbo_trial_init(&trial, &TURBO_CASES[1]);
    rng random = {3};
    for (uint32_t kinds = 1; kinds <= COUNT_OF(VALUES); kinds++) {
        turbo_trial_send(&trial, 2, kinds);
        int iterations = turbo_trial_decode(&trial, decoder);
        for (size_t i = 0; i < turbo_word_size(&trial.code); i++)
            trial.word[i] = VALUES[rng_below(&random, kinds)];
        assert_int_equal(turbo_trial_decode(&trial, decoder), 0);
        turbo_trial_send(&trial, 2, kinds);
        assert_true(iterations);
        assert_int_equal(turbo_trial_decode(&trial, decoder), iterations);
    }
    turbo_decoder_destroy(decoder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_single_one_gives_the_known_word),
        cmocka_unit_test(any_length_decodes_from_either_constituents_parity_alone),
        cmocka_unit_test(it_is_within_a_tenth_of_a_db_of_log_map),
        cmocka_unit_test(it_stops_when_the_check_passes_and_says_when_it_never_does),
        cmocka_unit_test(huge_soft_values_stay_soft),
        cmocka_unit_test(infinities_are_sure_and_nans_are_erasures),
        cmocka_unit_test(nonsense_is_refused_and_leaves_no_trace),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
