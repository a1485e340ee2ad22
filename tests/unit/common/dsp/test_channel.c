#include <math.h>
#include <string.h>

#include "common/dsp/channel.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "tests/unit/support/test.h"
#include "tests/unit/support/tone.h"

#define RATE 48000.0

typedef struct {
    float complex *samples;
    size_t count;
} stream;

/* Sends a tone of that amplitude through a channel, in random blocks of up to `block` samples. */
static stream run(channel_settings settings, double hz, float amplitude, size_t count, size_t block)
{
    settings.sample_rate = RATE;
    channel *sim = channel_create(&settings, NULL);
    assert_non_null(sim);
    float complex *in = tone_create(hz / RATE, count);
    for (size_t i = 0; i < count; i++)
        in[i] *= amplitude;
    stream out = {mem_alloc(channel_capacity(sim, count), sizeof *in), 0};
    rng random = {block};
    for (size_t done = 0; done < count;) {
        size_t part = (size_t)fmin(rng_below(&random, block + 1), count - done);
        size_t made = channel_execute(sim, in + done, part, out.samples + out.count);
        assert_true(made <= channel_capacity(sim, part));
        out.count += made;
        done += part;
    }
    assert_true(out.count + channel_latency(sim) + 1 >= count * (1 + settings.clock_ppm / 1e6));
    assert_in_range(channel_latency(sim), 0, 30);
    out.count += channel_flush(sim, out.samples + out.count);
    channel_destroy(sim);
    free(in);
    return out;
}

TEST(empty_settings_pass_samples_unchanged)
{
    stream out = run((channel_settings){0}, 1000, 1, 5000, 3000);
    float complex *in = tone_create(1000 / RATE, 5000);
    assert_int_equal(out.count, 5000);
    assert_memory_equal(out.samples, in, 5000 * sizeof *in);
    free(in);
    free(out.samples);
}

TEST(noise_is_white_and_gaussian_at_the_given_power)
{
    stream out = run((channel_settings){.noise_power = 2, .seed = 1}, 0, 0, 2000000, 9000);
    assert_near(tone_power(out.samples, out.count), 2, 0.006);
    for (size_t lag = 1; lag < 5; lag++)
        assert_between(cabs(tone_correlation(out.samples, out.count, lag)), 0, 0.005);
    double complex square = 0;
    for (size_t i = 0; i < out.count; i++)
        square += out.samples[i] * out.samples[i];
    assert_between(cabs(square) / out.count, 0, 0.007);

    static const float levels[] = {0, 0.1f, 0.5f, 1, 2, 3, 3.7f, 4.2f};
    for (size_t k = 0; k < COUNT_OF(levels); k++) {
        double seen = 0, expected = out.count * erfc(levels[k] / M_SQRT2);
        for (size_t i = 0; i < out.count; i++)
            seen += (crealf(out.samples[i]) > levels[k]) + (cimagf(out.samples[i]) < -levels[k]);
        assert_near(seen, expected, 4 * sqrt(expected));
    }
    free(out.samples);
}

TEST(offset_is_exact_and_free_of_spurs)
{
    stream out = run((channel_settings){.offset_hz = -37.123}, 1000, 1, 2000000, 5000);
    double hz = 1000 - 37.123;
    assert_between(tone_error_db(out.samples, 1900000, out.count, hz / RATE, 1), -200, -120);
    free(out.samples);
}

TEST(clock_error_stretches_time)
{
    static const double errors[] = {100, -100, 5000}, tones[] = {300, -5000, 19000};
    for (size_t i = 0; i < 9; i++) {
        double ratio = 1 + errors[i / 3] / 1e6, hz = tones[i % 3];
        stream out = run((channel_settings){.clock_ppm = errors[i / 3]}, hz, 1, 50001, 5000);
        assert_int_equal(out.count, ceil(50001 * ratio));
        assert_between(tone_error_db(out.samples, 20, 49900, hz / RATE / ratio, 1), -200, -72);
        free(out.samples);
    }
}

TEST(a_path_has_its_delay_gain_and_shift)
{
    static const double delays[] = {0, 0.3, 1, 5.5, 13.99, 96, 100.25, 4800};
    for (size_t i = 0; i < COUNT_OF(delays); i++) {
        channel_path path = {.delay_s = delays[i] / RATE, .gain_db = -20, .shift_hz = 3};
        stream out =
            run((channel_settings){.path_count = 1, .paths = {path}}, 17003, 10, 9000, 2000);
        double complex gain = cexp(-2 * M_PI * I * 17003 * path.delay_s);
        assert_int_equal(out.count, 9000 + ceil(delays[i]));
        assert_between(tone_error_db(out.samples, 4900, 8900, 17006 / RATE, gain), -200, -72);
        free(out.samples);
    }
}

TEST(an_equal_echo_cuts_notches)
{
    channel_settings settings = {0};
    assert_true(channel_preset(&settings, "echo", 1, NULL));
    stream notch = run(settings, 250, 1, 2000, 500), peak = run(settings, 500, 1, 2000, 500);
    assert_between(tone_power(notch.samples + 96, 1900), 0, 1e-10);
    assert_near(tone_power(peak.samples + 96, 1900), 2, 1e-5);
    assert_near(tone_power(notch.samples + 2000, 96), 0.5, 1e-5);
    free(notch.samples);
    free(peak.samples);
}

TEST(fading_is_rayleigh_with_a_gaussian_spectrum)
{
    const double spread = 200;
    channel_settings settings = {.path_count = 1, .paths = {{.spread_hz = spread}}, .seed = 2};
    stream out = run(settings, 0, 1, 3000000, 9000);
    double power = tone_power(out.samples, out.count);
    assert_near(power, 1, 0.025);
    static const double levels[] = {0.01, 0.1, 1, 2};
    for (size_t k = 0; k < COUNT_OF(levels); k++) {
        double below = 0, expected = 1 - exp(-levels[k]);
        for (size_t i = 0; i < out.count; i++)
            below += crealf(out.samples[i] * conjf(out.samples[i])) < levels[k];
        assert_near(below / out.count, expected, 0.05 * expected);
    }
    for (size_t lag = 40; lag <= 200; lag += 40) {
        double expected = exp(-2 * pow(M_PI * spread / 2 * lag / RATE, 2));
        double complex seen = tone_correlation(out.samples, out.count, lag) / power;
        assert_between(cabs(seen - expected), 0, 0.02);
    }
    free(out.samples);
}

TEST(presets_have_unit_mean_power_from_the_first_samples)
{
    static const char *const names[] = {"good", "moderate", "poor", "night"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        channel_settings settings = {0};
        assert_true(channel_preset(&settings, names[i], 1, NULL));
        double sum = 0;
        for (settings.seed = 0; settings.seed < 1000; settings.seed++) {
            stream out = run(settings, 0, 1, 100, 100);
            sum += tone_power(out.samples + 99, 1);
            free(out.samples);
        }
        assert_near(sum / 1000, 1, 0.1);
    }
}

TEST(impulses_have_their_rate_length_and_power)
{
    channel_settings settings = {.impulses = {.rate_hz = 100, .length_s = 1e-3, .power = 9}};
    stream out = run(settings, 0, 0, 40 * 48000, 700);
    double hit = 0, starts = 0;
    for (size_t i = 1; i < out.count; i++) {
        hit += out.samples[i] != 0;
        starts += out.samples[i] != 0 && out.samples[i - 1] == 0;
    }
    assert_near(hit / out.count, 1 - exp(-0.1), 0.005);
    assert_near(starts, 4000 * exp(-0.1), 200);
    assert_near(tone_power(out.samples, out.count) * out.count / hit, 9, 0.1);
    free(out.samples);
}

TEST(output_depends_on_the_seed_and_not_on_the_blocks)
{
    channel_settings settings = {
        .noise_power = 0.1,
        .offset_hz = 12,
        .clock_ppm = -80,
        .path_count = 3,
        .paths = {{1e-5, 0, 0, 30}, {1e-3, -3, 2, 0}, {0.03001, -6, -1, 2}},
        .impulses = {200, 1e-3, 4},
    };
    stream whole = run(settings, 700, 1, 20000, 50000);
    for (size_t block = 1; block < 5000; block *= 7) {
        stream cut = run(settings, 700, 1, 20000, block);
        assert_int_equal(cut.count, whole.count);
        assert_memory_equal(cut.samples, whole.samples, whole.count * sizeof *cut.samples);
        free(cut.samples);
    }
    settings.seed++;
    stream other = run(settings, 700, 1, 20000, 50000);
    assert_true(other.samples[100] != whole.samples[100]);
    free(other.samples);
    free(whole.samples);
}

TEST(noise_power_counts_only_the_band)
{
    assert_near(channel_noise_power(2, 10, 12000, RATE), 0.8, 1e-12);
}

TEST(bad_settings_are_named)
{
    static const struct {
        channel_settings settings;
        const char *cause;
    } cases[] = {
        {{.sample_rate = 0}, "sample rate"},
        {{.sample_rate = RATE, .noise_power = NAN}, "noise power"},
        {{.sample_rate = RATE, .offset_hz = 30000}, "carrier offset"},
        {{.sample_rate = RATE, .clock_ppm = -1e6}, "clock error"},
        {{.sample_rate = RATE, .path_count = 9}, "number of paths"},
        {{.sample_rate = RATE, .path_count = 1, .paths = {{.delay_s = -1}}}, "delay"},
        {{.sample_rate = RATE, .path_count = 1, .paths = {{.spread_hz = 999}}}, "spread"},
        {{.sample_rate = RATE, .impulses = {.rate_hz = -1}}, "impulses"},
    };
    sc_error err;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_null(channel_create(&cases[i].settings, &err));
        assert_contains(err.text, cases[i].cause);
    }
    assert_false(channel_preset(&(channel_settings){0}, "calm", 1, &err));
    assert_contains(err.text, "awgn, echo, good, moderate, poor, night, storm");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(empty_settings_pass_samples_unchanged),
        cmocka_unit_test(noise_is_white_and_gaussian_at_the_given_power),
        cmocka_unit_test(offset_is_exact_and_free_of_spurs),
        cmocka_unit_test(clock_error_stretches_time),
        cmocka_unit_test(a_path_has_its_delay_gain_and_shift),
        cmocka_unit_test(an_equal_echo_cuts_notches),
        cmocka_unit_test(fading_is_rayleigh_with_a_gaussian_spectrum),
        cmocka_unit_test(presets_have_unit_mean_power_from_the_first_samples),
        cmocka_unit_test(impulses_have_their_rate_length_and_power),
        cmocka_unit_test(output_depends_on_the_seed_and_not_on_the_blocks),
        cmocka_unit_test(noise_power_counts_only_the_band),
        cmocka_unit_test(bad_settings_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
