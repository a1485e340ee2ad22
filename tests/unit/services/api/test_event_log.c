#include "common/util/mem.h"
#include "services/api/event_log.h"
#include "tests/unit/support/test.h"

static const event_type TYPES[] = {{"a", false}, {"b", false}, {"level", true}, {0}};

static event_reader opened(const event_log *log, const char *types, const char *after)
{
    event_reader reader;
    assert_true(event_log_open(log, types, after, &reader, NULL));
    return reader;
}

static void check_read(const event_log *log, event_reader reader, const char *expected)
{
    buffer out = {0};
    event_log_read(log, &reader, &out);
    event_log_read(log, &reader, &out); /* nothing comes twice */
    assert_string_equal(buffer_text(&out), expected);
    buffer_free(&out);
}

TEST(a_reader_gets_its_types_and_only_what_it_may_see)
{
    event_log *log = event_log_create(TYPES, "r");
    event_reader all = opened(log, "", ""), only_b = opened(log, "b", "");
    event_log_add(log, "a", json_string("x\ny"), false);
    event_log_add(log, "b", json_integer(2), true);
    check_read(log, all, "id: r-1\nevent: a\ndata: \"x\\ny\"\n\n");
    check_read(log, only_b, "");
    only_b.privileged = true;
    check_read(log, only_b, "id: r-2\nevent: b\ndata: 2\n\n");
    sc_error err;
    assert_false(event_log_open(log, "a,c", "", &all, &err));
    assert_contains(err.text, "\"c\"");
    event_log_destroy(log);
}

TEST(telemetry_is_only_the_latest_and_only_for_those_who_ask)
{
    event_log *log = event_log_create(TYPES, "r");
    event_reader all = opened(log, "", ""), asking = opened(log, "level, a", "");
    for (int i = 0; i <= 2 * EVENT_LOG_COUNT; i++)
        event_log_add(log, "level", json_integer(i % 10), false);
    check_read(log, all, "");
    check_read(log, asking, "event: level\ndata: 6\n\n");
    event_log_destroy(log);
}

TEST(resuming_works_to_the_edge_of_the_log_and_resets_beyond)
{
    static const char *const LOST[] = {"r-0", "r-32770", "q-5", "r", "r-", "r--1", "rr-5"};
    event_log *log = event_log_create(TYPES, "r");
    for (int i = 1; i <= EVENT_LOG_COUNT + 1; i++)
        event_log_add(log, i == 2 ? "b" : "a", json_integer(i), false);
    check_read(log, opened(log, "b", "r-1"), "id: r-2\nevent: b\ndata: 2\n\n");
    check_read(log, opened(log, "", "r-32769"), "");
    for (size_t i = 0; i < COUNT_OF(LOST); i++)
        check_read(log, opened(log, "b", LOST[i]), "id: r-32769\nevent: reset\ndata: {}\n\n");
    event_log_destroy(log);
}

TEST(large_events_are_bounded_by_their_bytes_and_read_a_little_at_a_time)
{
    event_log *log = event_log_create(TYPES, "r");
    for (int i = 0; i < EVENT_LOG_BYTES / 1024 + 1; i++)
        event_log_add(log, "a", json_sprintf("%01022d", i), false);
    check_read(log, opened(log, "", "r-0"), "id: r-4097\nevent: reset\ndata: {}\n\n");
    event_reader reader = opened(log, "", "r-1");
    buffer out = {0};
    event_log_read(log, &reader, &out);
    assert_in_range(out.size, EVENT_READ_BYTES, EVENT_READ_BYTES + 1100);
    buffer_free(&out);
    event_log_destroy(log);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_reader_gets_its_types_and_only_what_it_may_see),
        cmocka_unit_test(telemetry_is_only_the_latest_and_only_for_those_who_ask),
        cmocka_unit_test(resuming_works_to_the_edge_of_the_log_and_resets_beyond),
        cmocka_unit_test(large_events_are_bounded_by_their_bytes_and_read_a_little_at_a_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
