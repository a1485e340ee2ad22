#include "services/api/target.h"

#include "common/util/buffer.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "common/util/text.h"
#include "tests/unit/support/test.h"

static const char *const NAMES[] = {"a", "b", NULL};

TEST(a_path_fits_only_its_own_pattern)
{
    assert_true(target_matches("/m/{id}/content", "/m/a%2Fb/content"));
    assert_true(target_matches("/m", "/m"));
    static const char *const OTHERS[] = {
        "", "/m", "/m/x", "/m//content", "/m/x/", "/m/x/y/content", "/m/x/content/"};
    for (size_t i = 0; i < COUNT_OF(OTHERS); i++)
        assert_false(target_matches("/m/{id}/content", OTHERS[i]));
}

TEST(a_path_gives_its_parts_decoded)
{
    json_t *values = json_object();
    assert_true(target_read_path("/m/{id}/x/{part}", "/m/a+%2Fb/x/%C3%A9", values, NULL));
    assert_string_equal(json_text(values, "id"), "a+/b");
    assert_string_equal(json_text(values, "part"), "é");
    json_decref(values);
}

TEST(any_text_survives_encoding)
{
    static const char *const PIECES[] = {"a", "=", "&", ";", "?", "+", " ", "%", "é", "海", "\n"};
    rng random = {1};
    for (int round = 0; round < 2000; round++) {
        buffer text = {0}, query = {0};
        for (uint32_t count = rng_below(&random, 12); count; count--)
            buffer_printf(&text, "%s", PIECES[rng_below(&random, COUNT_OF(PIECES))]);
        buffer_printf(&query, "b=1&a=");
        for (size_t i = 0; i < text.size; i++)
            buffer_printf(&query, round % 2 ? "%%%02X" : "%%%02x", text.data[i]);
        json_t *values = json_object();
        assert_true(target_read_query(buffer_text(&query), NAMES, values, NULL));
        assert_int_equal(json_object_size(values), 2);
        assert_string_equal(json_text(values, "a"), buffer_text(&text));
        json_decref(values);
        buffer_free(&text);
        buffer_free(&query);
    }
}

TEST(any_query_gives_known_text_or_a_readable_refusal)
{
    static const char *const PIECES[] = {"a=", "b=",  "c=", "&", "&", ";",   "%",   "%0",
                                         "0",  "%41", "+",  "=", "x", "%C3", "\xff"};
    rng random = {2};
    int accepted = 0;
    for (int round = 0; round < 20000; round++) {
        buffer query = {0};
        for (uint32_t count = rng_below(&random, 8); count; count--)
            buffer_printf(&query, "%s", PIECES[rng_below(&random, COUNT_OF(PIECES))]);
        json_t *values = json_object();
        sc_error err = {0};
        if (target_read_query(buffer_text(&query), NAMES, values, &err)) {
            size_t known = json_is_string(json_object_get(values, "a")) +
                           json_is_string(json_object_get(values, "b"));
            assert_int_equal(json_object_size(values), known);
            accepted += known > 0;
        } else {
            assert_int_equal(err.kind, ERROR_INVALID);
            assert_true(err.text[0] && text_is_printable(err.text) && text_is_printable(err.field));
        }
        json_decref(values);
        buffer_free(&query);
    }
    assert_between(accepted, 500, 10000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_path_fits_only_its_own_pattern),
        cmocka_unit_test(a_path_gives_its_parts_decoded),
        cmocka_unit_test(any_text_survives_encoding),
        cmocka_unit_test(any_query_gives_known_text_or_a_readable_refusal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
