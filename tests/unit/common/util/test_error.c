#include <string.h>

#include "common/util/error.h"
#include "common/util/text.h"
#include "tests/unit/support/test.h"

TEST(an_error_can_quote_itself)
{
    sc_error err;
    assert_false(error_set(NULL, ERROR_INVALID, NULL, "unheard"));
    assert_false(error_set(&err, ERROR_INVALID, "name", "too\n%s", "long"));
    error_fill(&err, ERROR_TOO_LARGE, err.field, "line %d: %s", 3, err.text);
    assert_int_equal(err.kind, ERROR_TOO_LARGE);
    assert_string_equal(err.field, "name");
    assert_string_equal(err.text, "line 3: too?long");
}

TEST(text_that_is_cut_stays_utf8)
{
    sc_error err;
    for (int width = 440; width < 450; width++) {
        error_fill(&err, ERROR_INVALID, NULL, "%*s€€€", width, "");
        assert_true(text_is_utf8(err.text, strlen(err.text)));
    }
}

TEST(kinds_come_back_from_their_names)
{
    for (error_kind kind = ERROR_NONE; kind <= ERROR_INTERNAL; kind++)
        assert_int_equal(error_kind_parse(error_kind_name(kind)), kind);
    assert_int_equal(error_kind_parse("not_found"), ERROR_NOT_FOUND);
    assert_int_equal(error_kind_parse("other"), ERROR_INTERNAL);
    assert_int_equal(error_kind_parse(NULL), ERROR_INTERNAL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_error_can_quote_itself),
        cmocka_unit_test(text_that_is_cut_stays_utf8),
        cmocka_unit_test(kinds_come_back_from_their_names),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
