#include "common/dsp/phasor.h"
#include "common/util/rng.h"
#include "proto/vdes/mapping.h"
#include "tests/unit/support/test.h"

TEST(every_constellation_has_power_1)
{
    for (vdes_modulation modulation = VDES_BPSK; modulation <= VDES_16QAM; modulation++) {
        unsigned points = 1u << vdes_modulation_bits(modulation);
        double power = 0;
        for (unsigned label = 0; label < points; label++)
            power += phasor_power(vdes_mapping_point(modulation, 1, label));
        assert_near(power / points, 1, 1e-6);
    }
    assert_near(crealf(vdes_mapping_point(VDES_BPSK, 0, 1)), 1, 0);
}

TEST(the_labels_of_8_psk_are_the_gray_code)
{
    for (unsigned k = 0; k < 8; k++)
        assert_near(cabs(vdes_mapping_point(VDES_8PSK, k, k ^ k >> 1) - phasor_of_turns(k / 8.0)),
                    0, 1e-6);
}

/* The distance squared to the nearest point whose label has these bits under the mask. */
static float nearest(vdes_modulation modulation, size_t index, float complex value, unsigned mask,
                     unsigned bits)
{
    float least = INFINITY;
    for (unsigned label = 0; label < 1u << vdes_modulation_bits(modulation); label++)
        if ((label & mask) == bits)
            least =
                fminf(least, phasor_power(value - vdes_mapping_point(modulation, index, label)));
    return least;
}

TEST(soft_bits_and_decisions_agree_with_a_search_of_all_points)
{
    rng random = {2};
    for (size_t trial = 0; trial < 4000; trial++) {
        vdes_modulation modulation = rng_below(&random, 4);
        float complex value = (float)(3 * rng_uniform(&random) - 1.5);
        value += (float)(3 * rng_uniform(&random) - 1.5) * I;
        float soft[4];
        vdes_mapping_demap(modulation, trial, &value, 1, 5, soft);
        size_t bits = vdes_modulation_bits(modulation);
        for (size_t bit = 0; bit < bits; bit++) {
            unsigned mask = 1u << (bits - 1 - bit);
            float one = nearest(modulation, trial, value, mask, mask);
            assert_near(soft[bit], 5 * (one - nearest(modulation, trial, value, mask, 0)), 1e-3);
        }
        assert_near(phasor_power(value - vdes_mapping_nearest(modulation, trial, value)),
                    nearest(modulation, trial, value, 0, 0), 1e-5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_constellation_has_power_1),
        cmocka_unit_test(the_labels_of_8_psk_are_the_gray_code),
        cmocka_unit_test(soft_bits_and_decisions_agree_with_a_search_of_all_points),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
