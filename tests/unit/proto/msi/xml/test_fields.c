#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/msi/xml/fields.h"
#include "tests/unit/support/test.h"

TEST(each_spelling_of_a_time_gives_the_same_instant)
{
    static const char *const spellings[] = {"2024-03-01T00:00:00Z",
                                            "2024-02-29T19:00:00-05:00",
                                            "2024-03-01T05:30:00+0530",
                                            "2024-03-01T00:00:00",
                                            "2024-02-29T24:00:00Z",
                                            "2024-03-01 00:00:00.000-00:00",
                                            "20240301T000000Z",
                                            "20240301000000",
                                            "Fri, 01 Mar 2024 00:00:00 +0000",
                                            "29 February 24 16:00 PST",
                                            "010000Z MAR 2024"};
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        int64_t time = 0;
        assert_true(msi_xml_parse_time(spellings[i], &time));
        assert_string_equal(utc_format(time).text, "2024-03-01T00:00:00Z");
    }
}

TEST(a_doubtful_time_is_not_guessed)
{
    static const char *const wrong[] = {"",
                                        "soon",
                                        "2023-02-29T00:00:00Z",
                                        "01/03/2024 10:00",
                                        "2024-03-01T00:00:00 IST",
                                        "2024-03-01T00:00:00+25:00",
                                        "2024-03-01",
                                        "010000"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        int64_t time;
        assert_false(msi_xml_parse_time(wrong[i], &time));
    }
}

TEST(languages_match_across_their_codes)
{
    assert_int_equal(msi_language_score("fr-CA", "FR-ca"), 3);
    assert_int_equal(msi_language_score("fre", "fr-FR"), 2);
    assert_int_equal(msi_language_score("eng", "fr"), 1);
    assert_int_equal(msi_language_score("est", "es"), 0);
    char code[4];
    msi_language_code("de-DE", code);
    assert_string_equal(code, "deu");
    msi_language_code("xx", code);
    assert_string_equal(code, "und");
}

TEST(prose_loses_markup_but_no_words)
{
    static const char *const cases[][2] = {
        {"  one\n     two \n\n\n three", "one\ntwo\n\nthree\n"},
        {"<p>Caf&eacute; &amp; quay</p><p>shut<br />today</p>", "Café & quay\nshut\ntoday\n"},
        {"visibility <1 NM, wind >30 kn", "visibility <1 NM, wind >30 kn\n"},
        {"<a mile or so> R&D; &#0;", "<a mile or so> R&D; &#0;\n"},
        {"see <a href=\"x\">chart</a>", "see chart\n"},
        {"no\u00A0"
         "break",
         "no break\n"},
        {" \n", ""}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        buffer out = {0};
        msi_xml_put_prose(&out, cases[i][0]);
        assert_string_equal(buffer_text(&out), cases[i][1]);
        buffer_free(&out);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_spelling_of_a_time_gives_the_same_instant),
        cmocka_unit_test(a_doubtful_time_is_not_guessed),
        cmocka_unit_test(languages_match_across_their_codes),
        cmocka_unit_test(prose_loses_markup_but_no_words),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
