#include "common/dsp/blanker.h"
#include "common/dsp/phasor.h"
#include "tests/unit/support/test.h"

enum {
    COUNT = 1000
};

TEST(removes_impulses_of_very_different_sizes_and_nothing_else)
{
    float complex samples[COUNT];
    for (int n = 0; n < COUNT; n++)
        samples[n] = (n == 5 ? 1e4 : n % 50 == 0 ? 12 : 1 + n % 2) * phasor_of_turns(n * 0.1);
    blanker_execute(samples, COUNT);
    for (int n = 0; n < COUNT; n++)
        assert_near(cabsf(samples[n]), n == 5 || n % 50 == 0 ? 0 : 1 + n % 2, 1e-5);
}

TEST(a_signal_that_starts_after_silence_is_no_impulse)
{
    float complex samples[COUNT] = {[COUNT - 2] = 1, [COUNT - 1] = I};
    blanker_execute(samples, COUNT);
    assert_near(phasor_power(samples[COUNT - 2] + samples[COUNT - 1]), 2, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(removes_impulses_of_very_different_sizes_and_nothing_else),
        cmocka_unit_test(a_signal_that_starts_after_silence_is_no_impulse),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
