/* What takes no acknowledgement is sent only if a ship that lost nothing has all of it. */
#include "proto/vdes/slot.h"
#include "tests/unit/support/test.h"
#include "tests/unit/support/vde_trial.h"

/* A shore station that reports each burst's fate, and one ship. */
static vde_trial *reporting_trial(uint64_t seed)
{
    vde_trial *trial = vde_trial_create(1, seed);
    trial->stations[0].identity.reports_emission = true;
    vde_trial_restart(trial, 0);
    return trial;
}

static trial_transfer *send_to(vde_trial *trial, int to, size_t size)
{
    return vde_trial_send(trial, 0, to, (vdes_transfer){.unacknowledged = to > 0, .size = size});
}

static void run_unsent(vde_trial *trial, int64_t slots)
{
    trial->unsent = 1;
    vde_trial_run(trial, slots);
    trial->unsent = 0;
}

static void assert_sent_and_received(vde_trial *trial, const trial_transfer *file)
{
    vde_trial_finish(trial, 30);
    assert_int_equal(file->end, VDES_SENT);
    assert_int_equal(file->receivers, 1 << 1);
    vde_trial_destroy(trial);
}

TEST(a_transfer_whose_announcements_did_not_go_out_is_sent_again)
{
    for (int to = -1; to <= 1; to += 2) {
        vde_trial *trial = reporting_trial(1);
        trial_transfer *file = send_to(trial, to, 900);
        run_unsent(trial, TRIAL_FRAME);
        assert_sent_and_received(trial, file);
    }
}

/* One fragment does not go out, some later ones do, and then none for five frames. */
static void leave_a_gap(vde_trial *trial)
{
    unsigned starts = trial->sent_by_type[VDE_START];
    while (trial->sent_by_type[VDE_START] == starts)
        vde_trial_run(trial, 1);
    run_unsent(trial, VDE_TDMA_CHANNELS);
    vde_trial_run(trial, TRIAL_FRAME - trial->slot % TRIAL_FRAME);
    run_unsent(trial, 5 * TRIAL_FRAME);
}

TEST(a_broadcast_whose_gap_is_repaired_too_late_starts_afresh)
{
    vde_trial *trial = reporting_trial(2);
    trial_transfer *file = send_to(trial, -1, 9000);
    leave_a_gap(trial);
    assert_sent_and_received(trial, file);
}

TEST(a_broadcast_that_has_no_channel_for_over_ten_minutes_starts_afresh)
{
    vde_trial *trial = vde_trial_create(1, 3);
    trial_transfer *file = send_to(trial, -1, 9000);
    vde_trial_run(trial, 2 * TRIAL_FRAME);
    assert_true(file->progress > 0);
    trial->no_grants = true;
    vde_node_grant(trial->stations[0].node, NULL, 0);
    vde_trial_run(trial, 11 * VDES_SLOTS_PER_FRAME);
    trial->no_grants = false;
    assert_sent_and_received(trial, file);
}

TEST(whichever_bursts_do_not_go_out_a_broadcast_that_is_sent_has_arrived)
{
    unsigned sent = 0;
    for (uint64_t seed = 0; seed < 200; seed++) {
        vde_trial *trial = reporting_trial(seed);
        trial->unsent = 0.1 * (double)(1 + seed % 7);
        trial_transfer *file = send_to(trial, seed % 2 ? 1 : -1, 100 + 30 * seed);
        vde_trial_finish(trial, 1000);
        sent += file->end == VDES_SENT;
        if (file->end == VDES_SENT && !file->receivers)
            fail_msg("with seed %d it was sent, but did not arrive", (int)seed);
        vde_trial_destroy(trial);
    }
    assert_true(sent > 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_transfer_whose_announcements_did_not_go_out_is_sent_again),
        cmocka_unit_test(a_broadcast_whose_gap_is_repaired_too_late_starts_afresh),
        cmocka_unit_test(a_broadcast_that_has_no_channel_for_over_ten_minutes_starts_afresh),
        cmocka_unit_test(whichever_bursts_do_not_go_out_a_broadcast_that_is_sent_has_arrived),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
