#include "common/util/utc.h"
#include "services/mux/access.h"
#include "tests/unit/support/test.h"

#define START (20000 * NS_PER_DAY)
#define LEAD (500 * NS_PER_MS)

static const navdat_plan PLAN = {
    .listen_first = true, .busy_timeout = NS_PER_MINUTE, .deaf_timeout = 10 * NS_PER_S};

typedef enum {
    FREE,
    BUSY,
    NO_READING
} reading;

/* Asks for frame number `frame` for routine traffic, and uses it if granted. */
static access_verdict ask(channel_access *access, const navdat_plan *plan, int frame, reading heard)
{
    int64_t emit_at = START + frame * NAVDAT_FRAME_NS, now = emit_at - LEAD;
    if (heard != NO_READING)
        access_take_reading(access, now - 200 * NS_PER_MS, now, heard == BUSY);
    msi_priority lowest;
    access_verdict verdict = access_ask(access, plan, now, emit_at, MSI_ROUTINE, &lowest);
    if (verdict == ACCESS_GRANTED)
        access_note_frame(access, emit_at, lowest);
    return verdict;
}

static int first_granted(channel_access *access, const navdat_plan *plan, int from, reading heard)
{
    int frame = from;
    while (frame < from + 10000 && ask(access, plan, frame, heard) != ACCESS_GRANTED)
        frame++;
    return frame - from;
}

TEST(its_own_signal_does_not_stop_a_broadcast)
{
    channel_access access = {0};
    assert_int_equal(ask(&access, &PLAN, 0, FREE), ACCESS_GRANTED);
    for (int frame = 1; frame < 20; frame++)
        assert_int_equal(ask(&access, &PLAN, frame, BUSY), ACCESS_GRANTED);
}

TEST(it_listens_again_after_a_pause)
{
    channel_access access = {0};
    assert_int_equal(ask(&access, &PLAN, 0, FREE), ACCESS_GRANTED);
    assert_int_equal(ask(&access, &PLAN, 10, BUSY), ACCESS_BUSY);
    assert_int_equal(ask(&access, &PLAN, 11, FREE), ACCESS_GRANTED);
}

TEST(a_reading_from_before_its_last_frame_ended_does_not_count)
{
    channel_access access = {0};
    access_note_frame(&access, START, MSI_DISTRESS);
    assert_int_equal(ask(&access, &PLAN, 1, FREE), ACCESS_LISTENING);
    assert_int_equal(first_granted(&access, &PLAN, 2, FREE), 1);
}

TEST(it_waits_for_a_busy_channel_or_a_silent_monitor_until_the_timeout)
{
    assert_int_equal(first_granted(&(channel_access){0}, &PLAN, 0, BUSY), 150);
    assert_int_equal(first_granted(&(channel_access){0}, &PLAN, 0, NO_READING), 25);
    const navdat_plan patient = {.listen_first = true};
    assert_int_equal(first_granted(&(channel_access){0}, &patient, 0, BUSY), 10000);
    assert_int_equal(first_granted(&(channel_access){0}, &patient, 0, NO_READING), 10000);
    assert_int_equal(first_granted(&(channel_access){0}, &(navdat_plan){0}, 0, BUSY), 0);
}

TEST(an_old_free_reading_is_no_licence)
{
    channel_access access = {0};
    access_take_reading(&access, START - 3 * NS_PER_S, START - 2 * NS_PER_S, false);
    assert_int_equal(ask(&access, &PLAN, 0, NO_READING), ACCESS_DEAF);
}

TEST(the_wait_starts_afresh_for_later_traffic)
{
    channel_access access = {0};
    assert_int_equal(ask(&access, &PLAN, 0, BUSY), ACCESS_BUSY);
    assert_int_equal(first_granted(&access, &PLAN, 1000, BUSY), 150);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(its_own_signal_does_not_stop_a_broadcast),
        cmocka_unit_test(it_listens_again_after_a_pause),
        cmocka_unit_test(a_reading_from_before_its_last_frame_ended_does_not_count),
        cmocka_unit_test(it_waits_for_a_busy_channel_or_a_silent_monitor_until_the_timeout),
        cmocka_unit_test(an_old_free_reading_is_no_licence),
        cmocka_unit_test(the_wait_starts_afresh_for_later_traffic),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
