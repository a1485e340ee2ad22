#include <string.h>

#include "common/util/mem.h"
#include "common/util/rng.h"
#include "common/util/utc.h"
#include "tests/unit/support/test.h"

TEST(known_instants)
{
    static const struct {
        const char *text;
        int64_t time;
    } cases[] = {
        {"1970-01-01T00:00:00Z", 0},
        {"1969-12-31T23:59:59.5Z", -NS_PER_S / 2},
        {"2001-09-09t01:46:40z", NS_PER_S * NS_PER_S},
        {"2001-09-09 07:16:40+05:30", NS_PER_S * NS_PER_S},
        {"2001-09-08T23:46:40.0000000019-02:00", NS_PER_S * NS_PER_S + 1},
        {"2016-12-31T23:59:60Z", 1483228800 * NS_PER_S},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        int64_t time = -1;
        assert_true(utc_parse(cases[i].text, &time));
        assert_int_equal(time, cases[i].time);
    }
    assert_string_equal(utc_format(-1).text, "1969-12-31T23:59:59.999Z");
    assert_string_equal(utc_format(951782400 * NS_PER_S).text, "2000-02-29T00:00:00Z");
    assert_string_equal(utc_format(INT64_MIN).text, "1677-09-21T00:12:43.145Z");
}

TEST(impossible_instants_are_refused)
{
    static const char *const bad[] = {
        "2023-02-29T00:00:00Z",  "2100-02-29T00:00:00Z",      "2024-04-31T00:00:00Z",
        "2024-13-01T00:00:00Z",  "2024-01-00T00:00:00Z",      "2024-01-01T24:00:00Z",
        "1899-12-31T00:00:00Z",  "2201-01-01T00:00:00Z",      "2024-01-01T00:00:00.Z",
        "2024-01-01T00:00:00Z ", "2024-01-01T00:00:00+24:00",
    };
    int64_t time;
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_false(utc_parse(bad[i], &time));
    const char *whole = "2024-01-01T00:00:00.25+01:00";
    for (size_t length = 0; length < strlen(whole); length++) {
        char *cut = mem_copy(whole, length);
        assert_false(utc_parse(cut, &time));
        free(cut);
    }
}

TEST(instants_and_durations_come_back_from_their_text)
{
    rng random = {1};
    for (int round = 0; round < 20000; round++) {
        int64_t ms = (int64_t)(rng_next(&random) % (36525 * NS_PER_DAY / NS_PER_MS)), read = -1;
        int64_t instant = (3 * ms - 2208988800000) * NS_PER_MS;
        int64_t duration = (ms >> round % 43) * NS_PER_MS;
        assert_true(utc_parse(utc_format(instant).text, &read));
        assert_int_equal(read, instant);
        assert_true(utc_parse_duration(utc_format_duration(duration).text, &read));
        assert_int_equal(read, duration);
    }
}

TEST(known_durations)
{
    static const char *const same[] = {"90", "90s", "1.5m", "1m30s", "1 min 30 s", "90000ms"};
    static const char *const bad[] = {"", "s", "-1", "1m 30", "1.2.3", "5x", "1e3", "36526d"};
    int64_t duration = 0;
    for (size_t i = 0; i < COUNT_OF(same); i++) {
        assert_true(utc_parse_duration(same[i], &duration));
        assert_int_equal(duration, 90 * NS_PER_S);
    }
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_false(utc_parse_duration(bad[i], &duration));
    assert_true(utc_parse_duration("36525d", &duration));
    assert_true(utc_parse_duration("3155760000000ms", &duration));
    assert_string_equal(utc_format_duration(NS_PER_DAY + 61001 * NS_PER_MS).text, "1d 1m 1s 1ms");
    assert_string_equal(utc_format_duration(0).text, "0s");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(known_instants),
        cmocka_unit_test(impossible_instants_are_refused),
        cmocka_unit_test(instants_and_durations_come_back_from_their_text),
        cmocka_unit_test(known_durations),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
