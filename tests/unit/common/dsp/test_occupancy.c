#include <math.h>
#include <string.h>

#include "common/dsp/channel.h"
#include "common/dsp/occupancy.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "tests/unit/support/multitone.h"
#include "tests/unit/support/test.h"
#include "tests/unit/support/tone.h"

enum {
    RATE = 48000,
    INTERVAL = 9600,
    REPORTS = 25,
    COUNT = REPORTS * INTERVAL,
};

typedef struct {
    int reports, busy;
    occupancy_report last;
} outcome;

static void record(void *context, const occupancy_report *report)
{
    outcome *seen = context;
    assert_int_equal(report->first_sample, seen->reports * INTERVAL);
    assert_int_equal(report->sample_count, INTERVAL);
    assert_true(isfinite(report->level_db + report->floor_db + report->excess_db));
    seen->reports++;
    seen->busy += report->busy;
    seen->last = *report;
}

/* Listens to `samples` through a channel, and releases them. */
static outcome listen_to(float complex *samples, channel_settings path, double centre_hz)
{
    path.sample_rate = RATE;
    channel *sim = channel_create(&path, NULL);
    channel_execute(sim, samples, COUNT, samples);
    channel_destroy(sim);
    outcome seen = {0};
    occupancy_settings settings = OCCUPANCY_DEFAULTS;
    settings.centre_hz = centre_hz;
    occupancy *detector = occupancy_create(&settings, record, &seen, NULL);
    occupancy_execute(detector, samples, 777);
    occupancy_reset(detector);
    for (size_t i = 0; i < COUNT; i += 1000)
        occupancy_execute(detector, samples + i, 1000);
    occupancy_destroy(detector);
    free(samples);
    assert_int_equal(seen.reports, REPORTS);
    return seen;
}

static channel_settings at_snr(double snr_db, double bandwidth_hz)
{
    return (channel_settings){.noise_power = channel_noise_power(1, snr_db, bandwidth_hz, RATE)};
}

static float complex *silence(void)
{
    return mem_alloc(COUNT, sizeof(float complex));
}

/* 100 Bd with a shift of 170 Hz. */
static float complex *fsk(double centre_hz)
{
    float complex *samples = silence();
    rng random = {3};
    double phase = 0, hz = 0;
    for (size_t i = 0; i < COUNT; i++) {
        if (i % 480 == 0)
            hz = centre_hz + (rng_below(&random, 2) ? 85 : -85);
        phase += 2 * M_PI * hz / RATE;
        samples[i] = cexp(I * phase);
    }
    return samples;
}

TEST(ofdm_at_3_db_is_busy_from_the_start_at_any_gain)
{
    for (int gain_db = -120; gain_db <= 90; gain_db += 105) {
        channel_settings path = at_snr(3 - gain_db, 229 / 0.024);
        path.path_count = 1;
        path.paths[0].gain_db = gain_db;
        outcome seen = listen_to(multitone_create(229, 0, COUNT), path, 0);
        double noise = path.noise_power * 10000 / RATE;
        assert_int_equal(seen.busy, REPORTS);
        assert_near(seen.last.floor_db, 10 * log10(noise), 0.3);
        assert_near(seen.last.level_db, 10 * log10(noise + pow(10, gain_db / 10.0)), 0.3);
    }
}

TEST(narrow_signals_are_found_anywhere_in_the_band)
{
    for (int hz = -4500; hz <= 4500; hz += 2250) {
        float complex *ofdm = multitone_create(23, (int)(hz * 0.024), COUNT);
        assert_int_equal(listen_to(ofdm, at_snr(3, 23 / 0.024), 0).busy, REPORTS);
        assert_int_equal(listen_to(fsk(hz), at_snr(-9, 10000), 0).busy, REPORTS);
        float complex *carrier = tone_create(hz * 1.07 / RATE, COUNT);
        assert_int_equal(listen_to(carrier, at_snr(-9, 10000), 0).busy, REPORTS);
    }
}

TEST(a_signal_without_noise_is_busy)
{
    assert_int_equal(listen_to(fsk(1000), (channel_settings){0}, 0).busy, REPORTS);
    assert_int_equal(listen_to(multitone_create(229, 0, COUNT), (channel_settings){0}, 0).busy,
                     REPORTS);
}

TEST(a_strong_neighbour_is_ignored)
{
    for (int snr_db = 20; snr_db <= 140; snr_db += 30) {
        assert_int_equal(listen_to(fsk(18000), at_snr(snr_db, 10000), 0).busy, 0);
        assert_int_equal(listen_to(fsk(-10000), at_snr(snr_db, 10000), 0).busy, 0);
    }
    assert_int_equal(listen_to(fsk(18000), at_snr(0, 10000), 18000).busy, REPORTS);
}

TEST(a_strong_neighbour_does_not_hide_a_signal)
{
    float complex *samples = multitone_create(229, 0, COUNT), *neighbour = fsk(-10000);
    for (size_t i = 0; i < COUNT; i++)
        samples[i] += 300 * neighbour[i];
    free(neighbour);
    assert_int_equal(listen_to(samples, at_snr(3, 229 / 0.024), 0).busy, REPORTS);
}

TEST(noise_and_impulses_are_free)
{
    for (uint64_t seed = 0; seed < 40; seed++) {
        channel_settings path = {.seed = seed, .noise_power = seed % 5 ? 1 : 0};
        if (seed % 4)
            path.impulses = (channel_impulses){10, 2e-5 * pow(10, seed % 3), pow(10, seed % 7)};
        assert_int_equal(listen_to(silence(), path, 0).busy, 0);
    }
}

TEST(impulses_do_not_hide_a_signal)
{
    channel_settings path = at_snr(3, 229 / 0.024);
    path.impulses = (channel_impulses){10, 1e-3, 1e5};
    assert_int_equal(listen_to(multitone_create(229, 0, COUNT), path, 0).busy, REPORTS);
}

TEST(silence_is_free_and_so_is_nan)
{
    float complex *samples = silence();
    samples[100] = NAN;
    samples[20000] = INFINITY;
    assert_int_equal(listen_to(samples, (channel_settings){0}, 0).busy, 0);
}

TEST(noise_that_comes_and_goes_is_free)
{
    float complex *samples = multitone_create(1151, 0, COUNT);
    for (size_t i = 0; i < COUNT; i++)
        samples[i] *= i % INTERVAL < i / REPORTS ? 1 : 0;
    assert_int_equal(listen_to(samples, (channel_settings){0}, 0).busy, 0);
}

TEST(the_band_may_touch_either_edge_and_no_more)
{
    for (int side = -1; side <= 1; side += 2) {
        assert_int_equal(listen_to(fsk(side * 23000), at_snr(0, 10000), side * 18999.9).busy,
                         REPORTS);
        occupancy_settings settings = OCCUPANCY_DEFAULTS;
        settings.centre_hz = side * 19001;
        sc_error err;
        assert_null(occupancy_create(&settings, record, NULL, &err));
        assert_contains(err.text, "lie within");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ofdm_at_3_db_is_busy_from_the_start_at_any_gain),
        cmocka_unit_test(narrow_signals_are_found_anywhere_in_the_band),
        cmocka_unit_test(a_signal_without_noise_is_busy),
        cmocka_unit_test(a_strong_neighbour_is_ignored),
        cmocka_unit_test(a_strong_neighbour_does_not_hide_a_signal),
        cmocka_unit_test(noise_and_impulses_are_free),
        cmocka_unit_test(impulses_do_not_hide_a_signal),
        cmocka_unit_test(silence_is_free_and_so_is_nan),
        cmocka_unit_test(noise_that_comes_and_goes_is_free),
        cmocka_unit_test(the_band_may_touch_either_edge_and_no_more),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
