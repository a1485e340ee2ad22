#include "common/dsp/phasor.h"
#include "common/dsp/rrc.h"
#include "proto/vdes/modulator.h"
#include "proto/vdes/slot.h"
#include "tests/unit/support/test.h"

static float complex first[8192], second[8192], symbols[VDES_MAX_SYMBOLS];

TEST(a_lone_symbol_is_the_pulse_at_its_place)
{
    vdes_modulator *modulator = vdes_modulator_create(vdes_link_find(11, NULL), 44100, NULL);
    symbols[100] = I;
    vdes_modulator_shape(modulator, symbols, 7.3, first, 1000);
    symbols[100] = 0;
    for (int n = 100; n < 1000; n++) {
        double time = (n - 7.3) * 19200 / 44100 - (8 + 100 + 0.5);
        assert_near(cabs(first[n] - I * rrc_tapered(time, 0.3, 16)), 0, 5e-5);
    }
    vdes_modulator_destroy(modulator);
}

TEST(bursts_keep_to_their_slots_where_those_are_not_whole_samples)
{
    const vdes_link *link = vdes_link_find(5, NULL);
    vdes_modulator *fine = vdes_modulator_create(link, 75000, NULL);
    vdes_modulator *coarse = vdes_modulator_create(link, 25000, NULL);
    const uint8_t payload[] = {1, 2, 3};
    assert_int_equal(vdes_modulator_execute(fine, payload, 3, 0, first, NULL), 2000);
    size_t total = 0;
    for (size_t slot = 0; slot < 3; slot++) {
        size_t count = vdes_modulator_execute(coarse, payload, 3, (int64_t)slot, second, NULL);
        assert_true(count <= vdes_modulator_capacity(coarse));
        for (size_t n = 0; n < count; n++)
            assert_near(cabsf(second[n] - first[3 * (total + n) - 2000 * slot]), 0, 1e-5);
        total += count;
    }
    assert_int_equal(total, 2000);
    vdes_modulator_destroy(fine);
    vdes_modulator_destroy(coarse);
}

TEST(no_symbols_can_pass_the_stated_peak)
{
    for (int phase = 0; phase < 64; phase++) {
        double sum = 0;
        for (int n = -16; n <= 16; n++)
            sum += fabs(rrc_tapered(n + phase / 64.0, vdes_channel_get(VDES_TER25)->roll_off, 16));
        assert_between(sum * sqrt(1.8), 1, VDES_MODULATOR_PEAK); /* the corners of 16-QAM */
    }
}

TEST(bad_rates_and_long_payloads_are_refused)
{
    const vdes_link *link = vdes_link_find(17, NULL);
    sc_error err;
    assert_null(vdes_modulator_create(link, NAN, NULL));
    assert_null(vdes_modulator_create(link, 96000, &err));
    assert_contains(err.text, "from 100000");
    vdes_modulator *modulator = vdes_modulator_create(link, 100000, NULL);
    const uint8_t payload[231] = {0};
    assert_int_equal(vdes_modulator_execute(modulator, payload, 231, 0, first, &err), 0);
    assert_contains(err.text, "at most 230");
    vdes_modulator_destroy(modulator);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lone_symbol_is_the_pulse_at_its_place),
        cmocka_unit_test(bursts_keep_to_their_slots_where_those_are_not_whole_samples),
        cmocka_unit_test(no_symbols_can_pass_the_stated_peak),
        cmocka_unit_test(bad_rates_and_long_payloads_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
