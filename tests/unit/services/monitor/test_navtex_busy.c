#include <math.h>

#include "common/dsp/channel.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/nbdp/fsk.h"
#include "services/monitor/navtex_busy.h"
#include "tests/unit/support/test.h"

enum {
    RATE = CHANNEL_NBDP_RATE,
    SECONDS = 60,
    COUNT = SECONDS * RATE,
};

/* A signal lasts from one sample to another. */
typedef struct {
    int64_t from, to;
    double centre_hz, snr_db; /* in 300 Hz */
    channel_impulses impulses;
    uint64_t seed;
    int readings, missed, false_alarms; /* of the intervals wholly inside it, and wholly outside */
} trial;

static void record(void *context, int64_t first, bool busy)
{
    trial *self = context;
    int64_t end = first + NAVTEX_BUSY_INTERVAL;
    assert_int_equal(first, self->readings++ * NAVTEX_BUSY_INTERVAL);
    self->missed += !busy && first >= self->from && end <= self->to;
    self->false_alarms += busy && (end <= self->from || first >= self->to);
}

static trial listen_to(trial test)
{
    float complex *samples = mem_alloc(COUNT, sizeof *samples);
    uint8_t bits[SECONDS * 100];
    rng random = {test.seed};
    for (size_t i = 0; i < sizeof bits; i++)
        bits[i] = (uint8_t)rng_below(&random, 2);
    nbdp_modulator modulator = {.sample_rate = RATE, .centre_hz = test.centre_hz};
    nbdp_modulator_execute(&modulator, bits, sizeof bits, samples);
    for (int64_t i = 0; i < COUNT; i++)
        samples[i] *= i >= test.from && i < test.to;
    channel *path = channel_create(
        &(channel_settings){.sample_rate = RATE,
                            .seed = test.seed,
                            .impulses = test.impulses,
                            .noise_power = channel_noise_power(1, test.snr_db, 300, RATE)},
        NULL);
    assert_non_null(path);
    channel_execute(path, samples, COUNT, samples);
    channel_destroy(path);
    samples[RATE] = NAN;
    navtex_busy *detector = navtex_busy_create(record, &test);
    navtex_busy_execute(detector, samples, 77);
    navtex_busy_reset(detector);
    for (size_t i = 0; i < COUNT; i += 400)
        navtex_busy_execute(detector, samples + i, 400);
    navtex_busy_destroy(detector);
    free(samples);
    assert_int_equal(test.readings, 8 * SECONDS);
    return test;
}

TEST(a_signal_at_10_db_is_busy_from_the_start_anywhere_near_the_centre)
{
    for (int hz = -NAVTEX_SEARCH_HZ; hz <= NAVTEX_SEARCH_HZ; hz += 100)
        assert_int_equal(listen_to((trial){.to = COUNT, .centre_hz = hz, .snr_db = 10}).missed, 0);
}

TEST(the_first_whole_interval_shows_a_start_or_an_end)
{
    for (int snr_db = 10; snr_db <= 130; snr_db += 40) {
        trial heard = listen_to(
            (trial){.from = 9 * RATE + snr_db, .to = 30 * RATE - snr_db, .snr_db = snr_db});
        assert_int_equal(heard.missed + heard.false_alarms, 0);
    }
}

TEST(noise_and_lightning_are_free_and_hide_nothing)
{
    for (uint64_t seed = 0; seed < 10; seed++) {
        trial test = {.seed = seed, .snr_db = 13, .to = seed == 1 ? COUNT : 0};
        if (seed % 2)
            test.impulses = (channel_impulses){3, 1e-3, 1e4};
        test = listen_to(test);
        assert_int_equal(test.missed + test.false_alarms, 0);
    }
}

TEST(a_signal_beside_the_channel_is_not_on_it)
{
    assert_int_equal(listen_to((trial){.to = COUNT, .centre_hz = 1200, .snr_db = 30}).missed,
                     8 * SECONDS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_signal_at_10_db_is_busy_from_the_start_anywhere_near_the_centre),
        cmocka_unit_test(the_first_whole_interval_shows_a_start_or_an_end),
        cmocka_unit_test(noise_and_lightning_are_free_and_hide_nothing),
        cmocka_unit_test(a_signal_beside_the_channel_is_not_on_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
