#include <stdio.h>

#include "common/util/mem.h"
#include "common/util/rng.h"
#include "common/util/utc.h"
#include "proto/msi/schedule.h"
#include "tests/unit/support/test.h"

#define DAY (20000 * NS_PER_DAY)
#define FRAME (400 * NS_PER_MS)

static msi_schedule parsed(const char *text)
{
    msi_schedule schedule;
    sc_error err = {0};
    msi_schedule_parse(text, &schedule, &err);
    assert_string_equal(err.text, "");
    return schedule;
}

TEST(reads_the_ways_of_writing_a_slot)
{
    const char *same[] = {"every 4h at 00:10 for 10m", " EVERY 4 h AT 0:10:00 FOR 600 ",
                          "every 240min at 10m for 5m, at 15m for 5m",
                          "every 4h at 600 for 5m,00:15 for 5m"};
    for (size_t i = 0; i < COUNT_OF(same); i++) {
        msi_schedule schedule = parsed(same[i]);
        int64_t start, end;
        msi_schedule_slot(&schedule, DAY + NS_PER_HOUR, &start, &end);
        assert_int_equal(start, DAY + 250 * NS_PER_MINUTE);
        assert_int_equal(end, DAY + 260 * NS_PER_MINUTE);
    }
    assert_int_equal(parsed("Continuous").count, 0);
    assert_int_equal(parsed("every 1h at 0 for 1h").count, 0);
}

TEST(names_what_is_wrong)
{
    const char *cases[][2] = {
        {"", "must be"},
        {"every 4h", "must be"},
        {"every 4h at 00:10", "must be"},
        {"every 4h at 25:00 for 1m", "must be"},
        {"every 4h at 1m for 1m,", "must be"},
        {"every 4h at 1m for 1.5s", "whole seconds"},
        {"every 7h at 0 for 1m", "divide a day"},
        {"every 0 at 0 for 1m", "divide a day"},
        {"every 1h at 00:55 for 10m", "end within"},
        {"every 1h at 0 for 0", "at least 1s"},
        {"every 1h at 0 for 10m, at 5m for 1m", "starts before"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        sc_error err;
        assert_false(msi_schedule_parse(cases[i][0], &(msi_schedule){0}, &err));
        assert_contains(err.text, cases[i][1]);
        assert_string_equal(err.field, "schedule");
    }
}

TEST(a_slot_runs_on_across_the_end_of_the_period)
{
    msi_schedule schedule = parsed("every 1h at 0 for 5m, at 55m for 5m");
    for (int minute = 50; minute < 65; minute++) {
        int64_t start, end;
        msi_schedule_slot(&schedule, DAY + minute * NS_PER_MINUTE, &start, &end);
        assert_int_equal(start, DAY + 55 * NS_PER_MINUTE);
        assert_int_equal(end, DAY + 65 * NS_PER_MINUTE);
    }
}

TEST(finish_agrees_with_counting_frames_one_by_one)
{
    rng random = {1};
    for (int trial = 0; trial < 300; trial++) {
        uint32_t start = rng_below(&random, 20), length = 1 + rng_below(&random, 10);
        char text[80];
        snprintf(text, sizeof text, "every 30s at %u for %u", start, length);
        msi_schedule schedule = parsed(text);
        int64_t from = DAY + rng_below(&random, 60000) * NS_PER_MS;
        int64_t count = 1 + rng_below(&random, 60), time = (from + FRAME - 1) / FRAME * FRAME;
        for (int64_t left = count; left; time += FRAME) {
            int64_t offset = time % (30 * NS_PER_S);
            left -= offset >= start * NS_PER_S && offset + FRAME <= (start + length) * NS_PER_S;
        }
        assert_int_equal(msi_schedule_finish(&schedule, from, FRAME, count, time), time);
        assert_true(msi_schedule_finish(&schedule, from, FRAME, count, time - 1) > time - 1);
    }
    assert_int_equal(msi_schedule_finish(&(msi_schedule){0}, DAY + 1, FRAME, 2, INT64_MAX - 1),
                     DAY + 3 * FRAME);
}

TEST(damaged_text_is_refused_or_gives_ordered_slots)
{
    rng random = {2};
    for (int trial = 0; trial < 20000; trial++) {
        char text[] = "every 4h at 00:10 for 10m, at 02:00:30 for 1h 5m";
        for (int i = 0; i < 2; i++)
            text[rng_below(&random, sizeof text - 1)] = "0159:,. hms\xC3"[rng_below(&random, 13)];
        msi_schedule schedule;
        size_t count = msi_schedule_parse(text, &schedule, NULL) ? schedule.count : 0;
        for (size_t i = 0; i < count; i++) {
            assert_in_range(schedule.slots[i].end, schedule.slots[i].start + 1, schedule.period);
            assert_true(!i || schedule.slots[i].start > schedule.slots[i - 1].end);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_the_ways_of_writing_a_slot),
        cmocka_unit_test(names_what_is_wrong),
        cmocka_unit_test(a_slot_runs_on_across_the_end_of_the_period),
        cmocka_unit_test(finish_agrees_with_counting_frames_one_by_one),
        cmocka_unit_test(damaged_text_is_refused_or_gives_ordered_slots),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
