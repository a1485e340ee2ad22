#include "common/util/media_type.h"
#include "tests/unit/support/test.h"

#define TYPE(bytes) media_type_detect(bytes, sizeof(bytes) - 1).name
#define IS_TEXT(bytes) media_type_is_text(bytes, sizeof(bytes) - 1)

TEST(signatures_name_the_type)
{
    assert_string_equal(TYPE("GRIB\0\0\0\2"), "application/x-grib");
    assert_string_equal(TYPE("BM\1\0\0\0\0\0\0\0\x36\0\0\0\x28\0\0\0"), "image/bmp");
    assert_string_equal(TYPE("RIFF\0\0\0\0WEBPVP8L"), "image/webp");
    assert_string_equal(TYPE("BMS SPECIAL NR 12 COTE"), "text/plain");
    assert_string_equal(TYPE("a\0b"), "application/octet-stream");
    assert_string_equal(TYPE(""), "application/octet-stream");
    assert_true(media_type_is_binary("%PDF-1.7", 8));
    assert_false(media_type_is_binary("<?xml ", 6));
}

TEST(text_may_have_a_teleprinter_s_controls_but_few_others)
{
    assert_true(IS_TEXT("\1\nGALE\a\n\3"));
    assert_true(IS_TEXT("\xD0\xA8\xD1\x82\xD0\xBE\xD1\x80\xD0\xBC"));
    assert_true(IS_TEXT("ONE DAMAGED \x15HARACTER"));
    assert_false(IS_TEXT("a\x05\x06z\x10\x7F"));
    assert_false(IS_TEXT("\1\2\3"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(signatures_name_the_type),
        cmocka_unit_test(text_may_have_a_teleprinter_s_controls_but_few_others),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
