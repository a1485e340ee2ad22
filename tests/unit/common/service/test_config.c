#include <string.h>

#include "common/service/config.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "common/util/utc.h"
#include "tests/unit/support/scratch.h"
#include "tests/unit/support/test.h"

static const config_key KEYS[] = {
    {"a.text", CONFIG_TEXT, .fallback = "none"},
    {"a.count", CONFIG_INT, "1", .min = 0, .max = 9},
    {"a.wait", CONFIG_DURATION, "1s", .min = 0.2, .max = 60},
    {"b.on", CONFIG_FLAG, .fallback = "no"},
    {"b.kind", CONFIG_CHOICE, "x", .choices = "x|yy"},
    {"b.file", CONFIG_PATH, .fallback = ""},
    {0},
};
static const config_schema SCHEMA = {KEYS, NULL};

static config *read_text(const char *text, json_t *mistakes)
{
    config *settings = config_create(&SCHEMA);
    config_read(settings, scratch_write("test.ini", text, strlen(text)).text, mistakes);
    return settings;
}

TEST(reads_the_usual_spellings)
{
    json_t *mistakes = json_array();
    config *settings =
        read_text("\xEF\xBB\xBF; note\r\n[ A ] # first\r\n  Text = \"a ; b\" ; note\r\n"
                  "\twait: 1.5 s\r\n\r\n[b]\r\non=TRUE\r\nkind = YY #\r\nfile = in",
                  mistakes);
    assert_int_equal(json_array_size(mistakes), 0);
    assert_string_equal(config_text(settings, "a.text"), "a ; b");
    assert_int_equal(config_int(settings, "a.count"), 1);
    assert_int_equal(config_duration(settings, "a.wait"), 1500 * NS_PER_MS);
    assert_true(config_flag(settings, "b.on"));
    assert_string_equal(config_text(settings, "b.kind"), "yy");
    assert_string_equal(config_text(settings, "b.file"), scratch_path("in").text);
    config_destroy(settings);
    json_decref(mistakes);
}

TEST(names_every_mistake_with_its_line)
{
    const char *expected[] = {
        ":1: count comes before any [section]",
        ":3: count must be a whole number from 0 to 9, not \"10\"",
        ":4: count is already set on line 3",
        ":5: [a] has no key \"wiat\"; its keys are text, count, wait",
        ":6: expected key = value",
        ":7: wait must be a duration from 200ms to 1m",
        ":8: there is no section [c]",
        ":10: a section's heading",
    };
    json_t *mistakes = json_array();
    config_destroy(read_text(
        "count = 1\n[a]\ncount = 10\ncount = 2\nwiat = 1\nnonsense\nwait = 2m\n[c]\nx = 1\n[b\n",
        mistakes));
    assert_int_equal(json_array_size(mistakes), COUNT_OF(expected));
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        assert_contains(json_string_value(json_array_get(mistakes, i)), expected[i]);
    json_decref(mistakes);
}

TEST(a_damaged_file_never_leaves_a_value_out_of_range)
{
    rng random = {1};
    for (int trial = 0; trial < 500; trial++) {
        char text[] = "[a]\ntext = \"x\" ;\ncount = 5\nwait = 10s\n[b]\non = yes\nkind = yy\n";
        for (int i = 0; i < 3; i++)
            text[rng_below(&random, sizeof text - 1)] =
                "[]=;#\"\n\r 9-\xE9"[rng_below(&random, 12)];
        json_t *mistakes = json_array();
        config *settings = read_text(text, mistakes), *again = config_create(&SCHEMA);
        assert_true(config_set_all(again, config_values(settings), NULL));
        assert_in_range(config_int(settings, "a.count"), 0, 9);
        config_destroy(again);
        config_destroy(settings);
        json_decref(mistakes);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_the_usual_spellings),
        cmocka_unit_test(names_every_mistake_with_its_line),
        cmocka_unit_test(a_damaged_file_never_leaves_a_value_out_of_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
