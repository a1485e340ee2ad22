#include <string.h>

#include "common/dsp/phasor.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/nbdp/fsk.h"
#include "proto/nbdp/mode_b.h"
#include "tests/unit/support/mode_b_air.h"
#include "tests/unit/support/test.h"

/* Compares signals with their elements as Table 1 writes them, each followed by a space. */
static void expect_elements(const uint8_t *signals, size_t count, const char *expected)
{
    buffer text = {0};
    for (size_t i = 0; i < count; i++) {
        uint8_t bits[NBDP_SIGNAL_BITS];
        nbdp_signals_to_bits(signals + i, 1, bits);
        for (int bit = 0; bit < NBDP_SIGNAL_BITS; bit++)
            buffer_printf(&text, "%c", bits[bit] ? 'B' : 'Y');
        buffer_printf(&text, " ");
    }
    assert_string_equal(buffer_text(&text), expected);
    buffer_free(&text);
}

TEST(signals_are_those_of_tables_1_and_2)
{
    buffer signals = {0};
    nbdp_encode_text("AZ 1#\n", &(nbdp_case){0}, &signals);
    expect_elements(signals.data, signals.size,
                    "YBYBBYB BBBYYYB BBYYYBB YYBBBYB YBBYBBY YBBBYBY YBYYBBB YYYBBBB YYBBYBB ");
    const uint8_t service[] = {NBDP_CS1, NBDP_CS2,  NBDP_CS3,   NBDP_CS4,
                               NBDP_CS5, NBDP_BETA, NBDP_ALPHA, NBDP_RQ};
    expect_elements(service, sizeof service,
                    "BYBYYBB YBYBYBB BYYBBYB BYBYBBY BYYBYBB BBYYBBY BBBBYYY YBBYYBB ");
    buffer_free(&signals);
}

TEST(any_printable_text_comes_back)
{
    rng random = {1};
    char text[2001] = "";
    for (size_t i = 0; i < sizeof text - 1; i += nbdp_is_printable(text[i]))
        text[i] = (char)rng_next(&random);
    buffer signals = {0}, back = {0};
    nbdp_encode_text(text, &(nbdp_case){0}, &signals);
    nbdp_case shift = NBDP_CASE_UNKNOWN;
    for (size_t i = 0; i < signals.size; i++) {
        assert_true(nbdp_signal_is_valid(signals.data[i]));
        char character = nbdp_decode_signal(signals.data[i], &shift);
        buffer_append(&back, &character, character != 0);
    }
    assert_string_equal(buffer_text(&back), text);
    buffer_free(&signals);
    buffer_free(&back);
}

TEST(an_mmsi_gives_the_signals_and_checksums_of_2_5)
{
    nbdp_identity identity;
    char text[NBDP_IDENTITY_TEXT];
    uint8_t sums[NBDP_CHECKSUMS];
    assert_true(nbdp_identity_parse("364775427", &identity, NULL));
    nbdp_identity_letters(&identity, text);
    assert_string_equal(text, "PEARDBY");
    nbdp_identity_checksums(&identity, sums);
    for (int i = 0; i < NBDP_CHECKSUMS; i++)
        assert_int_equal(nbdp_signal_letter(sums[i]), "ZER"[i]);
}

TEST(identities_are_read_and_written)
{
    const char *same[][2] = {{"peardby", "364775427"}, {"QCXT", "32610"},      {"XQKM", "1234"},
                             {"VVVVVVX", "000000001"}, {"AAAAAAA", "AAAAAAA"}, {"TTTT", "TTTT"}};
    nbdp_identity identity, again;
    char text[NBDP_IDENTITY_TEXT];
    for (size_t i = 0; i < COUNT_OF(same); i++) {
        assert_true(nbdp_identity_parse(same[i][0], &identity, NULL));
        nbdp_identity_format(&identity, text);
        assert_string_equal(text, same[i][1]);
        assert_true(nbdp_identity_parse(text, &again, NULL));
        assert_true(nbdp_identity_equal(&identity, &again));
    }
    const char *bad[] = {"", "123", "12345678", "1234567890", "GHJL", "12A4", "PEARD"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_false(nbdp_identity_parse(bad[i], &identity, NULL));
}

TEST(traffic_is_sent_twice_with_four_phasing_pairs_in_any_hundred)
{
    buffer text = {0}, signals = {0};
    mode_b_air_text(1, 1000, &text);
    mode_b_air_emission(16, buffer_text(&text), &signals);
    size_t traffic_pairs = signals.size / 2 - 15, run = 0, phased = 0;
    for (size_t pair = 0; pair < traffic_pairs; pair++) {
        const uint8_t *dx = signals.data + 2 * pair;
        assert_int_equal(dx[5], *dx == NBDP_RQ ? NBDP_ALPHA : *dx);
        run = dx[0] == NBDP_RQ && dx[1] == NBDP_ALPHA ? run + 1 : 0;
        phased = run >= 4 ? pair - 3 : phased;
        assert_true(pair - phased < 100);
    }
    for (size_t i = 2 * traffic_pairs; i < signals.size; i++)
        assert_int_equal(signals.data[i], NBDP_ALPHA);
    buffer_free(&text);
    buffer_free(&signals);
}

TEST(a_selective_emission_is_six_calls_and_inverted)
{
    nbdp_identity called;
    assert_true(nbdp_identity_parse("QCXT", &called, NULL));
    buffer signals = {0};
    nbdp_mode_b_selective(&called, "\n", &signals);
    for (size_t pair = 0; pair < signals.size / 2; pair++) {
        uint8_t upright =
            pair < 30 ? (pair % 5 < 4 ? called.signals[pair % 5] : NBDP_BETA) : NBDP_ALPHA;
        if (pair == 30 || pair == 31)
            upright = pair == 30 ? NBDP_CR : NBDP_LF;
        assert_int_equal(signals.data[2 * pair], upright ^ 0x7F);
        if (2 * pair + 5 < signals.size)
            assert_int_equal(signals.data[2 * pair + 5], upright ^ 0x7F);
    }
    assert_true(signals.size / 2 >= 32 + 2 + 15);
    buffer_free(&signals);
}

TEST(the_modulator_keeps_its_phase_and_its_time)
{
    nbdp_modulator modulator = {.sample_rate = 11025, .centre_hz = 1700};
    float complex samples[111], last = 0;
    rng random = {2};
    size_t total = 0;
    for (int i = 0; i < 1000; i++) {
        uint8_t bit = (uint8_t)rng_below(&random, 2);
        size_t length = nbdp_modulator_length(&modulator, 1);
        assert_int_equal(nbdp_modulator_execute(&modulator, &bit, 1, samples), length);
        for (size_t n = !total; n < length; n++) {
            double hz = cargf(samples[n] * conjf(n ? samples[n - 1] : last)) * 11025 / (2 * M_PI);
            assert_near(hz, n ? 1615 + 170 * bit : 1700, n ? 0.01 : 85.01);
        }
        last = samples[length - 1];
        total += length;
    }
    assert_int_equal(total, 110250);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(signals_are_those_of_tables_1_and_2),
        cmocka_unit_test(any_printable_text_comes_back),
        cmocka_unit_test(an_mmsi_gives_the_signals_and_checksums_of_2_5),
        cmocka_unit_test(identities_are_read_and_written),
        cmocka_unit_test(traffic_is_sent_twice_with_four_phasing_pairs_in_any_hundred),
        cmocka_unit_test(a_selective_emission_is_six_calls_and_inverted),
        cmocka_unit_test(the_modulator_keeps_its_phase_and_its_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
