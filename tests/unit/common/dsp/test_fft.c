#include "common/dsp/fft.h"
#include "common/dsp/phasor.h"
#include "tests/unit/support/test.h"

TEST(one_bin_gives_an_unscaled_tone_in_either_direction)
{
    for (int sign = FFT_FORWARD; sign <= FFT_INVERSE; sign += 2) {
        fft *transform = fft_create(18, sign);
        fft_input(transform)[fft_bin(-4, 18)] = 2;
        const float complex *out = fft_compute(transform);
        for (int n = 0; n < 18; n++)
            assert_near(cabs(out[n] - 2 * cexp(sign * 2 * M_PI * I * -4 * n / 18)), 0, 1e-5);
        assert_near(phasor_power(fft_input(transform)[14]), 4, 0);
        assert_near(phasor_power(fft_clear(transform)[14]), 0, 0);
        fft_destroy(transform);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_bin_gives_an_unscaled_tone_in_either_direction),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
