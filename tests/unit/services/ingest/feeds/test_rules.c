#include "common/util/json.h"
#include "common/util/utc.h"
#include "services/ingest/feeds/rules.h"
#include "services/ingest/feeds/source.h"
#include "tests/unit/support/test.h"

static json_t *change(const json_t *rules, const char *text, sc_error *err)
{
    json_t *changes = json_loads(text, 0, NULL);
    assert_non_null(changes);
    json_t *changed = rules_change(rules, changes, err);
    json_decref(changes);
    return changed;
}

TEST(either_spelling_gives_the_same_parameters)
{
    json_t *typed = change(NULL,
                           "{\"name\":\"a\", \"folder\":\"/a\", \"valid_for\":315360000,"
                           " \"area\":[\"1,2,3,4\", \"5,6,7\"], \"margin_nm\":2.5}",
                           NULL);
    json_t *text = change(NULL,
                          "{\"name\":\"a\", \"folder\":\"/a\", \"valid_for\":\"3650d\","
                          " \"area\":\"1,2,3,4 | 5,6,7\", \"margin_nm\":\"2.5\", \"mmsi\":[]}",
                          NULL);
    assert_true(json_equal(typed, text));
    json_t *parameters = rules_parameters(text);
    assert_int_equal(json_object_size(parameters), 3);
    assert_string_equal(json_text(parameters, "valid_for"), "315360000");
    assert_string_equal(json_text(parameters, "area"), "1,2,3,4|5,6,7");
    assert_string_equal(json_text(parameters, "margin_nm"), "2.5");
    json_decref(parameters);
    json_decref(typed);
    json_decref(text);
}

TEST(rules_sent_back_as_shown_change_nothing)
{
    json_t *rules = change(NULL,
                           "{\"name\":\"a\", \"url\":\"https://me:pw@a.example/?k=1\","
                           " \"proxy\":\"http://me:pw@p.example\", \"headers\":{\"K\":\"v\"}}",
                           NULL);
    json_t *shown = rules_show(rules), *again = rules_change(rules, shown, NULL);
    assert_string_equal(json_text(shown, "proxy"), "http://***@p.example/");
    assert_true(json_equal(again, rules));
    sc_error err;
    assert_null(change(rules, "{\"url\":\"https://a.example/other?k=***\"}", &err));
    assert_string_equal(err.field, "url");
    assert_null(
        change(rules, "{\"url\":\"https://b.example\", \"headers\":{\"K\":\"***\"}}", &err));
    assert_string_equal(err.field, "headers");
    json_decref(again);
    json_decref(shown);
    json_decref(rules);
}

TEST(the_pause_doubles_up_to_half_an_hour)
{
    assert_int_equal(source_pause(NS_PER_DAY, 0), NS_PER_DAY);
    assert_int_equal(source_pause(NS_PER_DAY, 1), 5 * NS_PER_MINUTE);
    assert_int_equal(source_pause(NS_PER_MINUTE, 4), 8 * NS_PER_MINUTE);
    assert_int_equal(source_pause(NS_PER_MINUTE, 1000000), 30 * NS_PER_MINUTE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(either_spelling_gives_the_same_parameters),
        cmocka_unit_test(rules_sent_back_as_shown_change_nothing),
        cmocka_unit_test(the_pause_doubles_up_to_half_an_hour),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
