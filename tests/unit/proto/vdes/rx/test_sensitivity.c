/* Bursts with random delay, phase and carrier offset. bench_vdes measures the whole curves. */
#include <math.h>

#include "common/util/mem.h"
#include "tests/unit/support/test.h"
#include "tests/unit/support/vdes_trial.h"

static const struct {
    int link;
    size_t bursts;
} RATED[] = {{5, 300}, {7, 100}, {11, 400}, {17, 100}, {19, 100}};

TEST(half_a_decibel_above_an_ideal_receiver_loses_at_most_1_percent)
{
    for (size_t i = 0; i < COUNT_OF(RATED); i++) {
        vdes_trial_result result =
            vdes_trial_run((vdes_trial){.link = RATED[i].link,
                                        .snr_db = vdes_trial_ideal_db(RATED[i].link) + 0.5,
                                        .bursts = RATED[i].bursts,
                                        .seed = i,
                                        .clock_ppm = 20});
        assert_in_range(result.lost, 0, result.sent / 100);
        assert_int_equal(result.wrong, 0);
        assert_near(result.cqi_bias_db, 0, 0.15);
        assert_in_range(result.cqi_misses, 0, result.sent / 100);
        assert_between(result.worst_offset_hz, 0, 4);
        assert_between(result.worst_start_symbols, 0, 0.1);
    }
}

/* If this failed, the trial's noise would be weaker than it says. */
TEST(a_decibel_below_an_ideal_receiver_loses_many)
{
    vdes_trial_result result =
        vdes_trial_run((vdes_trial){.link = 11, .snr_db = 0.6, .bursts = 40});
    assert_in_range(result.lost, 10, 40);
    assert_int_equal(result.wrong, 0);
}

TEST(every_link_decodes_and_reads_a_high_sinr_in_spite_of_clock_error)
{
    for (int link = 0; link < VDES_LINK_IDS; link++) {
        if (!vdes_link_find(link, NULL))
            continue;
        vdes_trial_result result = vdes_trial_run((vdes_trial){.link = link,
                                                               .snr_db = 35,
                                                               .bursts = 4,
                                                               .seed = link,
                                                               .clock_ppm = link % 2 ? 50 : -50});
        assert_int_equal(result.lost + result.wrong + result.cqi_misses, 0);
    }
}

/* Without tracking, the change of gain over a burst would read as noise some 20 dB down. */
TEST(rice_fading_is_followed_over_three_slots_and_under_16_qam)
{
    static const int LINKS[] = {3, 7, 13};
    for (size_t i = 0; i < COUNT_OF(LINKS); i++) {
        vdes_trial_result result = vdes_trial_run(
            (vdes_trial){.link = LINKS[i], .snr_db = 30, .bursts = 80, .seed = i, .rice = true});
        assert_int_equal(result.lost + result.wrong, 0);
        assert_near(result.cqi_bias_db, 0, 1.5);
    }
}

TEST(noise_gives_nothing)
{
    for (vdes_channel_kind kind = 0; kind < VDES_CHANNEL_KINDS; kind++)
        assert_int_equal(vdes_trial_noise(kind, 3, NULL).detected, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(half_a_decibel_above_an_ideal_receiver_loses_at_most_1_percent),
        cmocka_unit_test(a_decibel_below_an_ideal_receiver_loses_many),
        cmocka_unit_test(every_link_decodes_and_reads_a_high_sinr_in_spite_of_clock_error),
        cmocka_unit_test(rice_fading_is_followed_over_three_slots_and_under_16_qam),
        cmocka_unit_test(noise_gives_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
