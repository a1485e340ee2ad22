#include "common/dsp/phasor.h"
#include "common/dsp/qam.h"
#include "common/util/rng.h"
#include "tests/unit/support/test.h"

static float complex point(int bits, int number)
{
    uint8_t label[6];
    for (int b = 0; b < bits; b++)
        label[b] = number >> (bits - 1 - b) & 1;
    return qam_map(bits, label);
}

TEST(axes_are_gray_labelled_from_the_top)
{
    for (int half = 1; half <= 3; half++) {
        int levels = 1 << half;
        double unit = sqrt(1.5 / (levels * levels - 1));
        for (int i = 0; i < levels; i++)
            for (int q = 0; q < levels; q++) {
                float complex value = point(2 * half, (i ^ i >> 1) << half | (q ^ q >> 1));
                assert_near(crealf(value), (levels - 1 - 2 * i) * unit, 1e-6);
                assert_near(cimagf(value), (levels - 1 - 2 * q) * unit, 1e-6);
            }
    }
}

TEST(soft_bits_compare_the_nearest_points)
{
    rng random = {3};
    for (int trial = 0; trial < 600; trial++) {
        int bits = 2 + trial % 3 * 2;
        float real = 3 * rng_uniform(&random) - 1.5, soft[6];
        float complex value = real + I * (3 * rng_uniform(&random) - 1.5);
        qam_demap(bits, value, 7, soft);
        for (int b = 0; b < bits; b++) {
            double nearest[2] = {INFINITY, INFINITY};
            for (int number = 0; number < 1 << bits; number++) {
                double *side = &nearest[number >> (bits - 1 - b) & 1];
                *side = fmin(*side, phasor_power(value - point(bits, number)));
            }
            assert_near(soft[b], 7 * (nearest[1] - nearest[0]), 1e-4);
        }
    }
}

TEST(the_expected_point_is_the_weighted_mean)
{
    const float soft[6] = {1.5f, -0.3f, 40, -2, 0, 0.7f};
    for (int bits = 2; bits <= 6; bits += 2) {
        double complex mean = 0;
        double power = 0;
        for (int number = 0; number < 1 << bits; number++) {
            double chance = 1;
            for (int b = 0; b < bits; b++)
                chance /= 1 + expf(number >> (bits - 1 - b) & 1 ? soft[b] : -soft[b]);
            mean += chance * point(bits, number);
            power += chance * phasor_power(point(bits, number));
        }
        float variance;
        assert_near(cabs(qam_expect(bits, soft, &variance) - mean), 0, 1e-5);
        assert_near(variance, power - phasor_power(mean), 1e-5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(axes_are_gray_labelled_from_the_top),
        cmocka_unit_test(soft_bits_compare_the_nearest_points),
        cmocka_unit_test(the_expected_point_is_the_weighted_mean),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
