#include "common/dsp/rrc.h"
#include "tests/unit/support/test.h"

TEST(two_in_a_row_have_gain_1_and_leave_no_interference)
{
    const double roll_offs[] = {0.25, 0.3, 0.35};
    for (int i = 0; i < 3; i++)
        for (int lag = 0; lag < 20; lag++) {
            double sum = 0;
            for (int n = -64; n <= 64; n++)
                sum += rrc_tapered(n / 4.0, roll_offs[i], 16) *
                       rrc_tapered(n / 4.0 - lag, roll_offs[i], 16);
            assert_near(sum / 4, lag == 0, 2e-3);
        }
}

TEST(it_is_smooth_where_the_formula_has_no_value)
{
    assert_near(rrc_pulse(0, 0.25), rrc_pulse(1e-6, 0.25), 1e-5);
    assert_near(rrc_pulse(-1, 0.25), rrc_pulse(1 + 1e-6, 0.25), 1e-5);
    assert_near(rrc_pulse(1 / 1.2, 0.3), rrc_pulse(1 / 1.2 + 1e-6, 0.3), 1e-5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_in_a_row_have_gain_1_and_leave_no_interference),
        cmocka_unit_test(it_is_smooth_where_the_formula_has_no_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
