#include <string.h>

#include "common/dsp/phasor.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/nbdp/navtex_text.h"
#include "tests/unit/support/mode_b_air.h"
#include "tests/unit/support/test.h"

#define FIRST "\nZCZC SA12\nWRECK AT 50-12.5N 001-30.0W (UNLIT), 0000 UTC.\nNNNN\n\n"
#define SECOND "\nZCZC KB07\nGALE 8 SOON\nNNNN\n\n"

enum {
    RATE = 4000,
    PAIR = RATE * 14 / 100
};

static const mode_b_sender PLAIN = {0};

static void expect(mode_b_air *air, const char *identity, const char *expected)
{
    char *text = mode_b_air_receive(air, identity);
    assert_string_equal(text, expected);
    free(text);
}

/* The share of a long text's characters that come out wrong after `spoil` and noise. */
static double error_rate(mode_b_sender sender, double ebn0_db, void (*spoil)(mode_b_air *air))
{
    mode_b_air air = {.rate = RATE};
    buffer text = {0};
    mode_b_air_text(1, 1500, &text);
    mode_b_air_pause(&air, 1.234);
    mode_b_air_send_text(&air, sender, buffer_text(&text));
    if (spoil)
        spoil(&air);
    mode_b_air_noise(&air, ebn0_db, 2);
    char *heard = mode_b_air_receive(&air, NULL);
    buffer_printf(&text, "|");
    double rate = (double)navtex_text_distance(buffer_text(&text), heard) / (double)text.size;
    free(heard);
    buffer_free(&text);
    return rate;
}

TEST(any_speed_centre_and_polarity_give_the_same_text)
{
    for (int centre = 500; centre <= 2500; centre += 250)
        for (int i = 0; i < 6; i++) {
            mode_b_air air = {.rate = 8000, .audio = true};
            mode_b_air_send_text(
                &air, (mode_b_sender){.centre_hz = centre, .baud = 99 + i % 3, .swapped = i % 2},
                FIRST);
            expect(&air, NULL, FIRST "|");
        }
}

TEST(any_rate_and_level_give_the_same_text)
{
    const double rates[] = {2000, 4000, 11025, 44100, 96000};
    for (size_t i = 0; i < 2 * COUNT_OF(rates); i++) {
        mode_b_air air = {.rate = rates[i / 2], .audio = i % 2};
        mode_b_air_send_text(
            &air,
            (mode_b_sender){.centre_hz = air.audio ? 600 : -390, .gain_db = 20.0 * (double)i - 100},
            SECOND);
        expect(&air, NULL, SECOND "|");
    }
}

TEST(a_space_does_not_unshift)
{
    /* Figures, 1, 2, space, 3, 4, letters, space, N, between a line feed and phasing. */
    const uint8_t once[] = {0x0F, 0x0F, 0x6C, 0x36, 0x2E, 0x27, 0x5C,
                            0x56, 0x55, 0x5A, 0x5C, 0x59, 0x66, 0x66};
    buffer signals = {0};
    nbdp_mode_b_phasing(16, &signals);
    for (size_t i = 2; i < sizeof once; i++)
        buffer_append(&signals, (uint8_t[]){once[i], once[i - 2]}, 2);
    nbdp_mode_b_end(&signals);
    mode_b_air air = {.rate = RATE};
    mode_b_air_send(&air, PLAIN, &signals);
    expect(&air, NULL, "\n12 34 N|");
    buffer_free(&signals);
}

TEST(joining_in_mid_message_gives_the_rest)
{
    const char *sent = "\nALL SHIPS KEEP WELL CLEAR OF THE FIRING AREA UNTIL 1200 UTC\n";
    for (size_t i = 0; i < 28; i++) {
        mode_b_air air = {.rate = RATE};
        mode_b_air_send_text(
            &air, (mode_b_sender){.swapped = i % 2, .baud = 99.0 + (double)(i % 3)}, sent);
        size_t skipped = 26 * (size_t)PAIR + 23 * i;
        air.count -= skipped;
        memmove(air.samples, air.samples + skipped, air.count * sizeof *air.samples);
        char *text = mode_b_air_receive(&air, NULL);
        assert_contains(text, " KEEP WELL CLEAR OF THE FIRING AREA UNTIL 1200 UTC\n|");
        text[strlen(text) - 1] = 0;
        assert_contains(sent, text + (text[0] == '*'));
        free(text);
    }
}

TEST(a_message_cut_short_costs_nothing_of_the_next)
{
    rng random = {3};
    for (int i = 0; i < 60; i++) {
        mode_b_air air = {.rate = RATE};
        mode_b_air_send_text(&air, PLAIN, FIRST);
        air.count = 40 * (size_t)PAIR +
                    (i % 3 ? rng_below(&random, 9 * PAIR) : PAIR * rng_below(&random, 9));
        mode_b_air_pause(&air, i % 3 == 2 ? 3 * rng_uniform(&random) : 0);
        mode_b_air_send_text(&air, PLAIN, SECOND);
        mode_b_air_noise(&air, 30, (uint64_t)i);
        char *text = mode_b_air_receive(&air, NULL);
        assert_contains(text, "\nZCZC SA12\nWRECK");
        assert_contains(text, SECOND "|");
        text[strcspn(text, "*|")] = 0;
        char *second = strstr(text, SECOND);
        if (second)
            *second = 0;
        assert_contains(FIRST, text);
        free(text);
    }
}

TEST(stations_may_follow_closely)
{
    rng random = {4};
    for (int i = 0; i < 60; i++) {
        mode_b_air air = {.rate = RATE};
        mode_b_air_pause(&air, 3 * rng_uniform(&random));
        for (int station = 0; station < 2; station++) {
            mode_b_sender sender = {.centre_hz = i % 2 ? 700 * rng_uniform(&random) - 350 : 0,
                                    .gain_db = 40 * rng_uniform(&random)};
            mode_b_air_send_text(&air, sender, station ? SECOND : FIRST);
            mode_b_air_pause(&air, i % 3 * rng_uniform(&random));
        }
        mode_b_air_noise(&air, 16, (uint64_t)i);
        expect(&air, NULL, FIRST "|" SECOND "|");
    }
}

static void send_selective(mode_b_air *air, const char *to, bool swapped)
{
    nbdp_identity called;
    assert_true(nbdp_identity_parse(to, &called, NULL));
    buffer signals = {0};
    nbdp_mode_b_phasing(16, &signals);
    nbdp_mode_b_selective(&called, FIRST, &signals);
    mode_b_air_send(air, (mode_b_sender){.swapped = swapped}, &signals);
    buffer_free(&signals);
}

TEST(selective_traffic_is_printed_by_the_called_station_alone)
{
    const char *identities[] = {"364775427", "32610", "RDBY", NULL};
    for (int i = 0; i < 48; i++) {
        int to = i % 3, own = i / 3 % 4;
        mode_b_air air = {.rate = RATE};
        send_selective(&air, identities[to], i / 12 % 2);
        if (i >= 24) /* the phasing is missed */
            memset(air.samples, 0, 20 * (size_t)PAIR * sizeof *air.samples);
        mode_b_air_send_text(&air, PLAIN, SECOND);
        mode_b_air_noise(&air, 11, (uint64_t)i);
        expect(&air, identities[own], to == own ? FIRST "|" SECOND "|" : SECOND "|");
    }
}

TEST(noise_and_other_signals_print_nothing)
{
    mode_b_air air = {.rate = 8000, .audio = true};
    mode_b_air_pause(&air, 600);
    mode_b_air_noise(&air, 0, 5);
    expect(&air, NULL, "");

    /* Random bits, a steady tone, and the end of an emission with nothing before it. */
    uint8_t data[600] = {0};
    rng_fill(&(rng){6}, data, 400);
    memset(data + 500, NBDP_ALPHA, 100);
    mode_b_air_send(&air, (mode_b_sender){.centre_hz = 1000}, &(buffer){data, sizeof data, 0});
    mode_b_air_noise(&air, 15, 7);
    expect(&air, NULL, "");
}

TEST(white_noise_costs_under_one_per_cent_at_7_5_db)
{
    assert_between(error_rate((mode_b_sender){.centre_hz = 123, .baud = 100.7}, 7.5, NULL), 0,
                   0.002);
    assert_between(error_rate((mode_b_sender){.centre_hz = -77, .jumpy = true}, 7.5, NULL), 0,
                   0.01);
    assert_between(error_rate(PLAIN, 5.5, NULL), 0, 0.01);
}

static void add_static(mode_b_air *air)
{
    rng random = {8};
    for (size_t i = 0; i < air->count; i++) {
        bool crash = i % (2 * (size_t)RATE) < RATE / 5, click = rng_below(&random, RATE / 20) == 0;
        if (crash || click)
            air->samples[i] +=
                (float complex)((click ? 300 : 30) * phasor_of_turns(rng_uniform(&random)));
    }
}

static void add_dropouts(mode_b_air *air)
{
    for (size_t i = 0; i < air->count; i++)
        air->samples[i] *= i % (size_t)(1.7 * RATE) > RATE / 4;
}

static void add_drift(mode_b_air *air)
{
    for (size_t i = 0; i < air->count; i++)
        air->samples[i] *= (float complex)phasor_of_turns(0.5 * pow((double)i / RATE, 2));
}

static void add_carrier(mode_b_air *air)
{
    for (size_t i = 0; i < air->count; i++)
        air->samples[i] += (float complex)(10 * phasor_of_turns(450.0 * (double)i / RATE));
}

TEST(static_dropouts_drift_and_a_carrier_are_ridden_out)
{
    assert_between(error_rate(PLAIN, 15, add_static), 0, 0.005);
    assert_between(error_rate(PLAIN, 15, add_dropouts), 0, 0.005);
    assert_between(error_rate(PLAIN, 10, add_drift), 0, 0.002);
    assert_between(error_rate(PLAIN, 10, add_carrier), 0, 0.002);
}

TEST(a_fade_is_marked_and_invents_nothing)
{
    const char *sent = "\nTHE QUICK BROWN FOX JUMPS OVER THE LAZY DOG AND RUNS FAR AWAY\n";
    for (uint64_t seed = 0; seed < 20; seed++) {
        mode_b_air air = {.rate = RATE};
        mode_b_air_send_text(&air, PLAIN, sent);
        memset(air.samples + 40 * (size_t)PAIR + 31 * seed, 0,
               2 * (size_t)RATE * sizeof *air.samples);
        mode_b_air_noise(&air, 20, seed);
        char *text = mode_b_air_receive(&air, NULL);
        assert_contains(text, "*******");
        for (size_t i = 0; text[i] && sent[i]; i++)
            if (text[i] == '*')
                text[i] = sent[i];
        assert_memory_equal(text, sent, strlen(sent));
        free(text);
    }
}

TEST(a_long_fade_ends_the_emission_but_the_call_is_remembered)
{
    const char *identities[] = {"32610", "1234"};
    for (int i = 0; i < 2; i++) {
        mode_b_air air = {.rate = RATE};
        send_selective(&air, "32610", false);
        memset(air.samples + 62 * (size_t)PAIR, 0, 40 * (size_t)PAIR * sizeof *air.samples);
        mode_b_air_noise(&air, 20, 1);
        char *text = mode_b_air_receive(&air, identities[i]);
        if (i == 0) {
            assert_contains(text, "\nZCZC SA12\n|*");
            assert_contains(text, "0000 UTC.\nNNNN\n\n|");
        } else {
            assert_string_equal(text, "");
        }
        free(text);
    }
}

/* Sends a text with both copies of one of its signals replaced, and expects what is printed. */
static void expect_altered(const char *text, size_t place, uint8_t dx, uint8_t rx,
                           const char *expected)
{
    buffer signals = {0};
    mode_b_air_emission(16, text, &signals);
    signals.data[2 * (16 + place)] = dx;
    signals.data[2 * (16 + place) + 5] = rx;
    mode_b_air air = {.rate = RATE};
    mode_b_air_send(&air, PLAIN, &signals);
    expect(&air, NULL, expected);
    buffer_free(&signals);
}

TEST(one_good_copy_is_enough_but_two_that_differ_are_lost)
{
    uint8_t b = nbdp_letter_signal('B');
    expect_altered("\nABC DEF", 4, b, 0x7F, "\nABC DEF|");
    expect_altered("\nABC DEF", 4, 0x01, b, "\nABC DEF|");
    expect_altered("\nABC DEF", 4, b, nbdp_letter_signal('X'), "\nA*C DEF|");
    expect_altered("\n123 456", 4, b, nbdp_letter_signal('W'), "\n1*3 456|");
}

TEST(a_lost_shift_is_inferred)
{
    expect_altered("\nAT 1200 UTC", 6, 0, 0, "\nAT 1200 UTC|");
    expect_altered("\n12 HIGH WATER", 6, 0, 0, "\n12 HIGH WATER|");
}

typedef struct {
    int64_t given, slowest, last;
    nbdp_character final;
} timing;

static void note_timing(void *context, const nbdp_character *heard)
{
    timing *seen = context;
    if (seen->given - heard->sample > seen->slowest)
        seen->slowest = seen->given - heard->sample;
    if (heard->character)
        seen->final = *heard;
}

TEST(characters_come_promptly_with_their_time_and_quality_after_each_flush)
{
    mode_b_air air = {.rate = RATE};
    mode_b_air_send_text(&air, (mode_b_sender){.centre_hz = 207}, "\nKEEP CLEAR OF THE WRECK");
    mode_b_air_noise(&air, 15, 9);
    timing seen;
    nbdp_receiver *receiver = nbdp_receiver_create(&(nbdp_receiver_options){.sample_rate = RATE},
                                                   note_timing, &seen, NULL);
    for (int round = 0; round < 2; round++) {
        seen = (timing){0};
        for (size_t at = 0; at + 40 <= air.count; at += 40) {
            seen.given += 40;
            nbdp_receiver_execute(receiver, air.samples + at, 40);
        }
        nbdp_receiver_flush(receiver);
        assert_between(seen.slowest, 0, 2 * RATE);
        assert_near(seen.final.sample, (16 + 26 + 2) * PAIR, 5);
        assert_near(seen.final.centre_hz, 207, 2);
        assert_near(seen.final.ebn0_db, 15, 1);
    }
    nbdp_receiver_destroy(receiver);
    free(air.samples);
}

TEST(bad_options_are_refused)
{
    sc_error err;
    assert_null(
        nbdp_receiver_create(&(nbdp_receiver_options){.sample_rate = 1000}, NULL, NULL, &err));
    assert_contains(err.text, "sample rate");
    assert_null(nbdp_receiver_create(
        &(nbdp_receiver_options){.sample_rate = RATE, .identity = "12"}, NULL, NULL, &err));
    assert_contains(err.text, "MMSI");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_speed_centre_and_polarity_give_the_same_text),
        cmocka_unit_test(any_rate_and_level_give_the_same_text),
        cmocka_unit_test(a_space_does_not_unshift),
        cmocka_unit_test(joining_in_mid_message_gives_the_rest),
        cmocka_unit_test(a_message_cut_short_costs_nothing_of_the_next),
        cmocka_unit_test(stations_may_follow_closely),
        cmocka_unit_test(selective_traffic_is_printed_by_the_called_station_alone),
        cmocka_unit_test(noise_and_other_signals_print_nothing),
        cmocka_unit_test(white_noise_costs_under_one_per_cent_at_7_5_db),
        cmocka_unit_test(static_dropouts_drift_and_a_carrier_are_ridden_out),
        cmocka_unit_test(a_fade_is_marked_and_invents_nothing),
        cmocka_unit_test(a_long_fade_ends_the_emission_but_the_call_is_remembered),
        cmocka_unit_test(one_good_copy_is_enough_but_two_that_differ_are_lost),
        cmocka_unit_test(a_lost_shift_is_inferred),
        cmocka_unit_test(characters_come_promptly_with_their_time_and_quality_after_each_flush),
        cmocka_unit_test(bad_options_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
