/* Seeded calls: text arrives exactly once and in order, or the call is reported as failed. */
#include "tests/unit/support/test.h"

#include "tests/unit/support/arq_trial.h"

static arq_tally run(arq_trial trial, int calls, int least_completed)
{
    arq_tally tally = arq_trial_run(&trial, 1, calls);
    assert_int_equal(tally.wrong, 0);
    assert_between(tally.completed, least_completed, calls);
    return tally;
}

TEST(a_thousand_calls_survive_mutilation_and_an_outage)
{
    arq_tally tally = run((arq_trial){.mutilated = 0.1, .outage_s = 20}, 1000, 990);
    assert_between(tally.rephased, 990, 1000);
}

TEST(a_worse_path_fails_calls_but_never_their_text)
{
    for (int outage = 10; outage <= 40; outage += 5) {
        arq_trial trial = {.mutilated = 0.35, .outage_s = outage, .one_way = true};
        assert_true(run(trial, 1000, outage <= 20 ? 500 : 0).failed > 0);
    }
}

TEST(calls_survive_mutilation_and_an_outage_over_the_modem)
{
    arq_trial trial = {.modem = true, .mutilated = 0.1, .outage_s = 20, .ebn0_db = 15};
    assert_between(run(trial, 12, 11).rephased, 11, 12);
}

TEST(noise_that_leaps_in_an_outage_is_not_taken_for_signals)
{
    run((arq_trial){.modem = true, .outage_s = 20, .ebn0_db = 20, .outage_noise_db = 20}, 6, 6);
}

TEST(blocks_that_cross_in_a_change_over_are_not_taken_for_noise)
{
    assert_int_equal(run((arq_trial){.modem = true, .ebn0_db = 11}, 20, 20).rephased, 0);
}

TEST(samples_may_come_40_ms_late)
{
    arq_tally tally = run((arq_trial){.modem = true, .ebn0_db = 30, .late_ms = 40}, 6, 6);
    assert_int_equal(tally.late_bursts, 0);
    assert_int_equal(tally.mutilated_cycles, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_thousand_calls_survive_mutilation_and_an_outage),
        cmocka_unit_test(a_worse_path_fails_calls_but_never_their_text),
        cmocka_unit_test(calls_survive_mutilation_and_an_outage_over_the_modem),
        cmocka_unit_test(noise_that_leaps_in_an_outage_is_not_taken_for_signals),
        cmocka_unit_test(blocks_that_cross_in_a_change_over_are_not_taken_for_noise),
        cmocka_unit_test(samples_may_come_40_ms_late),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
