#include <stdlib.h>

#include "common/dsp/analytic.h"
#include "tests/unit/support/test.h"
#include "tests/unit/support/tone.h"

TEST(a_cosine_gains_its_sine_without_delay)
{
    for (int step = 0; step <= 12; step++) {
        double frequency = 0.01 + 0.04 * step;
        float complex *samples = tone_create(frequency, 2000);
        analytic *filter = analytic_create(0.01);
        size_t made = analytic_execute(filter, samples, 2000);
        assert_int_equal(made + analytic_latency(filter), 2000);
        assert_between(tone_error_db(samples, 200, made, frequency, 1), -200, -70);
        analytic_destroy(filter);
        free(samples);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cosine_gains_its_sine_without_delay),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
