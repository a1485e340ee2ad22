#include <math.h>

#include "common/dsp/channel.h"
#include "common/dsp/phasor.h"
#include "common/util/mem.h"
#include "tests/unit/support/test.h"
#include "tests/unit/support/tone.h"

enum {
    COUNT = 1000000
};

static float complex gain[COUNT];

static void fade(channel_settings settings)
{
    for (size_t n = 0; n < COUNT; n++)
        gain[n] = 1;
    channel *sim = channel_create(&settings, NULL);
    assert_non_null(sim);
    assert_int_equal(channel_execute(sim, gain, COUNT, gain), COUNT);
    channel_destroy(sim);
}

/* The steady ray's power over the rest, in dB. */
static double measured_k_db(void)
{
    double complex mean = 0;
    for (size_t n = 0; n < COUNT; n++)
        mean += gain[n] / (double)COUNT;
    return 10 * log10(phasor_power(mean) / (tone_power(gain, COUNT) - phasor_power(mean)));
}

/* At K = 10 dB, Rice's distribution is 3 dB down for 9.98 % of the time and 6 dB down for 1.14 %.
 * His formula has the mean level crossed upwards 0.711 times a second for each hertz of Doppler. */
TEST(the_preset_has_the_depth_and_rate_of_rice_fades)
{
    channel_settings settings = {.sample_rate = 500, .seed = 1};
    assert_true(channel_preset(&settings, "rice", 1, NULL));
    fade(settings);
    assert_near(tone_power(gain, COUNT), 1, 0.02);
    assert_near(measured_k_db(), 10, 0.15);
    double below_3_db = 0, below_6_db = 0, crossings = 0;
    for (size_t n = 1; n < COUNT; n++) {
        below_3_db += phasor_power(gain[n]) < 0.501;
        below_6_db += phasor_power(gain[n]) < 0.251;
        crossings += phasor_power(gain[n - 1]) < 1 && phasor_power(gain[n]) >= 1;
    }
    assert_near(below_3_db / COUNT, 0.0998, 0.008);
    assert_near(below_6_db / COUNT, 0.0114, 0.002);
    assert_near(crossings / (COUNT / settings.sample_rate), 3 * 0.711, 0.08);
}

TEST(k_and_doppler_hold_at_vdes_rates)
{
    static const double RATES[] = {38400, 96000, 307200};
    for (size_t i = 0; i < COUNT_OF(RATES); i++) {
        channel_settings settings = {.sample_rate = RATES[i], .seed = i};
        double k_db = 5.0 * i, doppler_hz = RATES[i] / 600, change = 0;
        channel_rice(&settings, k_db, doppler_hz);
        fade(settings);
        assert_near(measured_k_db(), k_db, 0.4);
        for (size_t n = 1; n < COUNT; n++)
            change += phasor_power(gain[n] - gain[n - 1]) / COUNT;
        double rms_hz = sqrt(change * (1 + pow(10, k_db / 10))) * RATES[i] / (2 * M_PI);
        assert_near(rms_hz * M_SQRT2 / doppler_hz, 1, 0.04);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_preset_has_the_depth_and_rate_of_rice_fades),
        cmocka_unit_test(k_and_doppler_hold_at_vdes_rates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
