#include <math.h>
#include <string.h>

#include "common/dsp/channelizer.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "tests/unit/support/test.h"
#include "tests/unit/support/tone.h"

enum {
    ROOM = 1 << 14,
    CHANNELS = 3,
};

static const double SECONDS = 0.03;
static const double RATES[] = {250000, 1024000, 2048000, 2400000, 3333333.3, 10e6};
static const channelizer_band BANDS[CHANNELS] = {
    {62500, 38400, 7000, 9000}, {112500, 48000, 7000, 9000}, {-50000, 307200, 50000, 58000}};

typedef struct {
    float complex samples[CHANNELS][ROOM];
    size_t counts[CHANNELS];
} outputs;

static outputs got, again;

static void keep(void *context, size_t index, const float complex *samples, size_t count)
{
    outputs *kept = context;
    assert_true(kept->counts[index] + count <= ROOM);
    memcpy(kept->samples[index] + kept->counts[index], samples, count * sizeof *samples);
    kept->counts[index] += count;
}

static channelizer *start(double rate, const channelizer_band *bands, size_t count, outputs *kept)
{
    memset(kept, 0, sizeof *kept);
    channelizer *bank = channelizer_create(rate, bands, count, keep, kept, NULL);
    assert_non_null(bank);
    return bank;
}

/* How far, in dB, one channel's answer to a tone is from `gain` times that tone. */
static double response_error_db(double rate, const channelizer_band *band, double hz, double gain)
{
    size_t count = (size_t)(SECONDS * rate);
    float complex *tone = tone_create((band->offset + hz) / rate, count);
    channelizer *bank = start(rate, band, 1, &got);
    channelizer_execute(bank, tone, count);
    channelizer_destroy(bank);
    free(tone);
    return tone_error_db(got.samples[0], got.counts[0] / 2, got.counts[0], hz / band->rate, gain);
}

TEST(the_passband_comes_through_with_no_delay)
{
    for (size_t r = 0; r < COUNT_OF(RATES); r++)
        for (const channelizer_band *band = BANDS; band < BANDS + CHANNELS; band++)
            for (int side = -1; side <= 1; side++)
                assert_between(response_error_db(RATES[r], band, side * band->passband, 1), -300,
                               -65);
}

TEST(everything_past_the_stopband_is_75_db_down)
{
    rng random = {1};
    for (size_t r = 0; r < COUNT_OF(RATES) - 1; r++) {
        for (const channelizer_band *band = BANDS; band < BANDS + CHANNELS; band++) {
            for (int i = 0; i < 24; i++) {
                double reach = i < 2 ? 0 : rng_uniform(&random);
                double hz = band->stopband * pow(RATES[r] / 2 / band->stopband, reach);
                assert_between(response_error_db(RATES[r], band, i % 2 ? hz : -hz, 0), -400, -75);
            }
        }
    }
}

TEST(a_capture_no_wider_than_the_channel_is_only_resampled)
{
    channelizer_band band = {0, 307200, 50000, 58000};
    assert_between(response_error_db(110000, &band, 49000, 1), -300, -65);
}

TEST(blocks_do_not_matter_and_the_latency_is_as_stated)
{
    const double rate = 2400000;
    size_t count = (size_t)(SECONDS * rate);
    float complex *tone = tone_create(0.026, count);
    channelizer *whole = start(rate, BANDS, CHANNELS, &got);
    channelizer *pieces = start(rate, BANDS, CHANNELS, &again);
    channelizer_execute(whole, tone, count);
    rng random = {2};
    for (size_t done = 0, part; done < count; done += part) {
        part = (size_t)fmin(count - done, rng_below(&random, 300));
        channelizer_execute(pieces, tone + done, part);
    }
    for (size_t i = 0; i < CHANNELS; i++) {
        double latency = channelizer_latency(whole, i);
        assert_between(SECONDS - got.counts[i] / BANDS[i].rate, 0.9 * latency, latency);
        assert_between(latency, 0, 0.004);
    }
    channelizer_flush(whole);
    channelizer_flush(pieces);
    for (size_t i = 0; i < CHANNELS; i++)
        assert_between(got.counts[i] - SECONDS * BANDS[i].rate, -0.01, 3);
    assert_memory_equal(&got, &again, sizeof got);
    channelizer_destroy(whole);
    channelizer_destroy(pieces);
    free(tone);
}

TEST(a_band_that_does_not_fit_is_refused)
{
    sc_error err;
    assert_null(channelizer_create(200000, BANDS, CHANNELS, keep, &got, &err));
    assert_contains(err.text, "at least 239000 Hz");
    const channelizer_band wrong[] = {
        {0, 10000, 7000, 9000}, {0, 48000, 7000, 7000}, {0, 48000, 0, 1}, {NAN, 48000, 7000, 9000}};
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        assert_null(channelizer_create(250000, &wrong[i], 1, keep, &got, &err));
    assert_null(channelizer_create(250000, BANDS, CHANNELIZER_MAX_CHANNELS + 1, keep, &got, &err));
    assert_contains(err.text, "at most 16");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_passband_comes_through_with_no_delay),
        cmocka_unit_test(everything_past_the_stopband_is_75_db_down),
        cmocka_unit_test(a_capture_no_wider_than_the_channel_is_only_resampled),
        cmocka_unit_test(blocks_do_not_matter_and_the_latency_is_as_stated),
        cmocka_unit_test(a_band_that_does_not_fit_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
