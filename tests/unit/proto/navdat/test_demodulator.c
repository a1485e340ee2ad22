#include <float.h>
#include <string.h>

#include "common/dsp/phasor.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "tests/unit/support/navdat_air.h"
#include "tests/unit/support/test.h"

enum {
    FRAME = NAVDAT_FRAME_SAMPLES,
    MAX_FRAMES = 2 * NAVDAT_MODE_COUNT,
};

/* A stream that a test builds up, and what the demodulator made of it. */
static struct {
    navdat_modulator *modulator;
    navdat_demodulator *demodulator;
    float complex samples[(MAX_FRAMES + 8) * FRAME];
    int length;
    navdat_frame sent[MAX_FRAMES];
    int starts[MAX_FRAMES];
    int frames;
    navdat_reception heard[MAX_FRAMES];
    int reports;
} air;

static void keep(void *context, const navdat_reception *reception)
{
    (void)context;
    assert_in_range(air.reports, 0, MAX_FRAMES - 1);
    assert_true(isfinite(reception->snr_db + reception->mer_db + reception->ber +
                         reception->offset_hz + reception->clock_ppm));
    air.heard[air.reports++] = *reception;
}

static int set_up(void **state)
{
    (void)state;
    air.modulator = navdat_modulator_create();
    air.demodulator = navdat_demodulator_create(keep, NULL);
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    navdat_modulator_destroy(air.modulator);
    navdat_demodulator_destroy(air.demodulator);
    return 0;
}

static void begin(void)
{
    air.length = air.frames = air.reports = 0;
    navdat_demodulator_reset(air.demodulator);
}

static void add_silence(int count)
{
    memset(air.samples + air.length, 0, count * sizeof *air.samples);
    air.length += count;
}

static void add_frame(int mode, float gain)
{
    float complex *samples = air.samples + air.length;
    air.sent[air.frames] = navdat_air_frame(navdat_mode_at(mode), air.frames % 2,
                                            NAVDAT_MAX_TRANSMITTER_ID - air.frames);
    navdat_modulator_execute(air.modulator, &air.sent[air.frames], samples);
    for (int n = 0; n < FRAME; n++)
        samples[n] *= gain;
    air.starts[air.frames++] = air.length;
    air.length += FRAME;
}

static void add_noise(double power)
{
    channel_settings settings = {
        .sample_rate = NAVDAT_SAMPLE_RATE, .seed = 5, .noise_power = power};
    channel *sim = channel_create(&settings, NULL);
    channel_execute(sim, air.samples, air.length, air.samples);
    channel_destroy(sim);
}

static void add_carrier(double hz, double size)
{
    for (int n = 0; n < air.length; n++)
        air.samples[n] += size * phasor_of_turns(hz * n / NAVDAT_SAMPLE_RATE);
}

/* Feeds the stream in blocks of random sizes, and ends it. */
static void listen(void)
{
    rng random = {air.length};
    for (int at = 0; at < air.length;) {
        int count = 1 + rng_below(&random, 1 << rng_below(&random, 18));
        count = count < air.length - at ? count : air.length - at;
        navdat_demodulator_execute(air.demodulator, air.samples + at, count);
        at += count;
    }
    navdat_demodulator_flush(air.demodulator);
}

static void expect_every_frame(void)
{
    listen();
    assert_int_equal(air.reports, air.frames);
    for (int i = 0; i < air.frames; i++) {
        assert_true(navdat_air_matches(&air.heard[i], &air.sent[i]));
        assert_near(air.heard[i].start_sample, air.starts[i], 3);
    }
}

static int decoded_count(void)
{
    int count = 0;
    for (int i = 0; i < air.reports; i++)
        count += air.heard[i].decoded;
    return count;
}

TEST(a_lone_frame_with_no_sample_to_spare_is_received_in_every_mode_at_any_level)
{
    for (int trial = 0; trial < 3 * NAVDAT_MODE_COUNT; trial++) {
        begin();
        add_frame(trial / 3, (const float[]){1e-5f, 1, 1e4f}[trial % 3] / NAVDAT_MODULATOR_RMS);
        expect_every_frame();
        assert_between(air.heard[0].mer_db, 35, 90);
        assert_near(air.heard[0].ber, 0, 0);
    }
}

TEST(mode_level_and_timing_may_change_at_any_frame)
{
    rng random = {11};
    begin();
    for (int i = 0; i < MAX_FRAMES; i++) {
        add_frame(i * 7 % NAVDAT_MODE_COUNT, i % 5 ? 1 : 0.02f);
        add_silence(i % 2 ? rng_below(&random, 8 << i % 11) : 0);
    }
    add_noise(1e-8);
    expect_every_frame();
}

TEST(a_frame_is_reported_within_10_ms_of_its_end)
{
    begin();
    add_frame(20, 1);
    add_frame(0, 1);
    add_silence(480);
    navdat_demodulator_execute(air.demodulator, air.samples, FRAME + 480);
    assert_int_equal(air.reports, 1);
    navdat_demodulator_execute(air.demodulator, air.samples + FRAME + 480, FRAME);
    assert_int_equal(decoded_count(), 2);
}

TEST(noise_silence_carriers_and_bad_numbers_give_no_report)
{
    const float bad[] = {NAN, INFINITY, -INFINITY, FLT_MAX, FLT_MIN, 1e11f};
    begin();
    add_silence(3 * FRAME);
    add_carrier(1000, 0.5);
    add_silence(2 * FRAME);
    for (int n = 0; n < 2 * FRAME; n++)
        air.samples[air.length++] = bad[n / 1000 % COUNT_OF(bad)];
    listen();
    assert_int_equal(air.reports, 0);

    begin();
    add_silence(MAX_FRAMES * FRAME);
    add_noise(1);
    listen();
    add_carrier(0, 3);
    listen();
    assert_int_equal(air.reports, 0);
}

TEST(a_frame_cut_by_the_end_of_the_stream_is_dropped)
{
    for (int kept = 700; kept < FRAME - 300; kept += 1500) {
        begin();
        add_frame(18, 1);
        add_frame(18, 1);
        air.length = FRAME + kept;
        listen();
        assert_int_equal(air.reports, 1);
    }
}

TEST(a_broken_off_frame_is_not_decoded_and_does_not_hide_the_next)
{
    for (int trial = 0; trial < NAVDAT_MODE_COUNT; trial++) {
        begin();
        add_frame(trial, 1);
        air.length = 1400 + 310 * trial;
        add_silence(trial % 3 * 9000);
        add_frame(trial, 1);
        listen();
        assert_int_equal(decoded_count(), 1);
        assert_true(navdat_air_matches(&air.heard[air.reports - 1], &air.sent[1]));
    }
}

TEST(bad_samples_and_a_carrier_inside_the_channel_are_survived)
{
    begin();
    for (int i = 0; i < 4; i++)
        add_frame(20, 1);
    add_noise(navdat_air_noise(navdat_mode_at(20), 20));
    add_carrier(1234, NAVDAT_MODULATOR_RMS);
    for (int n = 0; n < 1500; n++)
        air.samples[FRAME + 7000 + n] = NAN;
    air.samples[2 * FRAME + 500] = INFINITY;
    air.samples[3 * FRAME + 600] = 1e9f;
    expect_every_frame();
}

TEST(the_10_khz_modes_decode_1_db_above_the_ideal_thresholds)
{
    const double ideal_db[] = {1.4, 4.8, 6.8, 11.0, 11.2, 16.4};
    for (int i = 0; i < 6; i++) {
        navdat_outcome outcome = navdat_air_run((navdat_trial){.mode = navdat_mode_at(18 + i),
                                                               .tis_qam = i % 2,
                                                               .frames = 15,
                                                               .apart = true,
                                                               .snr_db = ideal_db[i] + 1,
                                                               .offset_hz = i % 2 ? 50 : -50,
                                                               .clock_ppm = i % 3 ? 100 : -100,
                                                               .seed = i});
        assert_int_equal(outcome.lost, 0);
        assert_int_equal(outcome.reports, 15);
    }
}

TEST(readings_agree_with_the_channel)
{
    for (int trial = 0; trial < 12; trial++) {
        double snr_db = 5 + trial % 3 * 12, hz = 11.5 * trial - 64, ppm = trial % 2 ? 100 : -100;
        navdat_outcome outcome =
            navdat_air_run((navdat_trial){.mode = navdat_mode_at(trial / 3 * 6),
                                          .frames = 60,
                                          .snr_db = snr_db,
                                          .offset_hz = hz,
                                          .clock_ppm = ppm,
                                          .seed = trial});
        assert_int_equal(outcome.lost, 0);
        /* The clock error makes the carriers leak into each other, which counts as noise. */
        double tolerance = snr_db > 25 ? 0.7 : 0.3;
        assert_near(outcome.snr_db, snr_db, tolerance);
        assert_near(outcome.mer_db, snr_db, tolerance + 0.2);
        assert_near(outcome.ber, 0.5 * erfc(sqrt(pow(10, snr_db / 10) / 2)), 0.006);
        assert_near(outcome.offset_hz, hz, 0.1);
        assert_near(outcome.clock_ppm, ppm, trial == 0 ? 90 : trial < 6 ? 40 : 10);
    }
}

TEST(an_equal_echo_2_ms_late_is_decoded_at_every_bandwidth)
{
    for (int b = 0; b < 4; b++) {
        navdat_outcome outcome = navdat_air_run((navdat_trial){.mode = navdat_mode_at(6 * b + 2),
                                                               .frames = 12,
                                                               .apart = true,
                                                               .snr_db = 20,
                                                               .preset = "echo",
                                                               .offset_hz = 50,
                                                               .clock_ppm = 100,
                                                               .seed = b});
        assert_int_equal(outcome.lost, 0);
        assert_near(outcome.snr_db, 20, 1);
    }
}

TEST(fading_and_impulses_are_decoded)
{
    const char *presets[] = {"poor", "night", "storm"};
    for (size_t i = 0; i < COUNT_OF(presets); i++) {
        navdat_outcome outcome = navdat_air_run((navdat_trial){.mode = NAVDAT_DEFAULT_MODE,
                                                               .frames = 20,
                                                               .snr_db = 20,
                                                               .preset = presets[i],
                                                               .offset_hz = -50,
                                                               .seed = 1});
        assert_int_equal(outcome.lost, 0);
    }
}

TEST(a_signal_too_weak_for_its_data_is_still_identified)
{
    navdat_outcome outcome =
        navdat_air_run((navdat_trial){.mode = navdat_mode_at(23), .frames = 8, .snr_db = 3});
    assert_int_equal(outcome.reports, 8);
    assert_int_equal(outcome.signalled, 8);
    assert_int_equal(outcome.lost, 8);
    assert_int_equal(outcome.wrong, 0);
    assert_near(outcome.snr_db, 3, 0.5);
    assert_near(outcome.mer_db, 3, 0.5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(
            a_lone_frame_with_no_sample_to_spare_is_received_in_every_mode_at_any_level),
        cmocka_unit_test(mode_level_and_timing_may_change_at_any_frame),
        cmocka_unit_test(a_frame_is_reported_within_10_ms_of_its_end),
        cmocka_unit_test(noise_silence_carriers_and_bad_numbers_give_no_report),
        cmocka_unit_test(a_frame_cut_by_the_end_of_the_stream_is_dropped),
        cmocka_unit_test(a_broken_off_frame_is_not_decoded_and_does_not_hide_the_next),
        cmocka_unit_test(bad_samples_and_a_carrier_inside_the_channel_are_survived),
        cmocka_unit_test(the_10_khz_modes_decode_1_db_above_the_ideal_thresholds),
        cmocka_unit_test(readings_agree_with_the_channel),
        cmocka_unit_test(an_equal_echo_2_ms_late_is_decoded_at_every_bandwidth),
        cmocka_unit_test(fading_and_impulses_are_decoded),
        cmocka_unit_test(a_signal_too_weak_for_its_data_is_still_identified),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
