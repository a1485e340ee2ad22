#include <math.h>

#include "common/dsp/noise.h"
#include "common/dsp/signal_meter.h"
#include "common/util/mem.h"
#include "tests/unit/support/multitone.h"
#include "tests/unit/support/test.h"

enum {
    COUNT = 96000
};

static signal_measure measure(float complex *samples, bool real)
{
    signal_meter *meter = signal_meter_create(48000, real);
    signal_meter_execute(meter, samples, COUNT);
    signal_measure result = signal_meter_finish(meter);
    signal_meter_destroy(meter);
    free(samples);
    return result;
}

TEST(ofdm_occupies_its_carriers_times_their_spacing)
{
    static const int carriers[] = {23, 69, 115, 229};
    for (size_t i = 0; i < COUNT_OF(carriers); i++) {
        signal_measure result = measure(multitone_create(carriers[i], -100, COUNT), false);
        assert_near(result.power, 1, 0.01);
        assert_near(10 * log10(result.bandwidth_hz * 0.024 / carriers[i]), 0, 0.1);
    }
}

TEST(audio_has_one_side)
{
    float complex *samples = multitone_create(48, 40, COUNT);
    for (size_t i = 0; i < COUNT; i++)
        samples[i] = crealf(samples[i]);
    signal_measure result = measure(samples, true);
    assert_near(result.power, 0.5, 0.005);
    assert_near(result.bandwidth_hz, 2000, 20);
}

TEST(gaps_do_not_count_even_with_faint_noise)
{
    float complex *samples = multitone_create(115, 0, COUNT);
    for (size_t i = 0; i < COUNT; i++)
        samples[i] *= i % 47001 > 30000 ? 1e-3f : 0;
    noise *source = noise_create(1);
    noise_add(source, 1e-9, samples, COUNT);
    noise_destroy(source);
    assert_near(measure(samples, false).power, 1e-6, 1.5e-8);
}

TEST(silence_has_no_power)
{
    assert_true(measure(mem_alloc(COUNT, sizeof(float complex)), false).power == 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ofdm_occupies_its_carriers_times_their_spacing),
        cmocka_unit_test(audio_has_one_side),
        cmocka_unit_test(gaps_do_not_count_even_with_faint_noise),
        cmocka_unit_test(silence_has_no_power),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
