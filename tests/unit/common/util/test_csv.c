#include "common/util/csv.h"
#include "tests/unit/support/test.h"

static const char *const COLUMNS[] = {"a", "b", NULL};

static void check_row(json_t *row, const char *expected)
{
    buffer out = {0};
    csv_row(&out, row, COLUMNS);
    assert_string_equal(buffer_text(&out), expected);
    buffer_free(&out);
    json_decref(row);
}

TEST(the_heading_names_the_columns)
{
    buffer out = {0};
    csv_heading(&out, COLUMNS);
    assert_string_equal(buffer_text(&out), "a,b\r\n");
    buffer_free(&out);
}

TEST(each_type_has_its_form)
{
    check_row(json_pack("{s:i, s:f}", "a", -3, "b", -0.5), "-3,-0.5\r\n");
    check_row(json_pack("{s:n, s:i}", "a", "c", 1), ",\r\n");
    check_row(json_pack("{s:b, s:{s:[i,i]}}", "a", 1, "b", "k", 1, 2),
              "true,\"{\"\"k\"\":[1,2]}\"\r\n");
}

TEST(text_is_quoted_and_formulas_are_defused)
{
    static const char *const CASES[][2] = {
        {"", ",\r\n"},
        {"Ærø 5-7", "Ærø 5-7,\r\n"},
        {"a,\"b\"\nc", "\"a,\"\"b\"\"\nc\",\r\n"},
        {"a;=1", "\"a;=1\",\r\n"},
        {"=1+1", "'=1+1,\r\n"},
        {"+1", "'+1,\r\n"},
        {"-1", "'-1,\r\n"},
        {"  @SUM(A1,A2)", "\"'  @SUM(A1,A2)\",\r\n"},
        {"\tx", "\"'\tx\",\r\n"},
        {"'x", "''x,\r\n"},
    };
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++)
        check_row(json_pack("{s:s}", "a", CASES[i][0]), CASES[i][1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_heading_names_the_columns),
        cmocka_unit_test(each_type_has_its_form),
        cmocka_unit_test(text_is_quoted_and_formulas_are_defused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
