#include <jansson.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/util/mem.h"
#include "common/util/rng.h"
#include "common/util/text.h"
#include "tests/unit/support/test.h"

TEST(utf8_is_judged_as_jansson_judges_it)
{
    static const char edges[] =
        "a\x7f\x80\x8f\x90\x9f\xa0\xbf\xc0\xc1\xc2\xdf\xe0\xe1\xed\xef\xf0\xf4\xf5";
    rng random = {1};
    for (int round = 0; round < 100000; round++) {
        char text[6] = {0};
        size_t size = 1 + rng_below(&random, 5);
        for (size_t i = 0; i < size; i++)
            text[i] = edges[rng_below(&random, sizeof edges - 1)];
        json_t *judged = json_string(text);
        assert_int_equal(text_is_utf8(text, size), judged != NULL);
        json_decref(judged);
        text_make_printable(text);
        assert_true(text_is_printable(text) && text_is_utf8(text, size));
    }
    assert_false(text_is_utf8("a\0b", 3));
}

TEST(controls_are_not_printable)
{
    char text[] = "Å\t\x1b\x7f\xc2\x85\xff°";
    assert_false(text_is_printable(text));
    text_make_printable(text);
    assert_string_equal(text, "Å??????°");
}

TEST(a_copy_is_cut_between_characters)
{
    const char *text = "aÅ€🌊";
    static const size_t lengths[] = {0, 1, 1, 3, 3, 3, 6, 6, 6, 6, 10, 10};
    for (size_t size = 1; size <= COUNT_OF(lengths); size++) {
        char copy[12];
        assert_int_equal(text_copy(copy, size, text), size > 10);
        assert_int_equal(strlen(copy), lengths[size - 1]);
        assert_int_equal(strncmp(copy, text, strlen(copy)), 0);
    }
}

TEST(numbers_come_back_from_their_text)
{
    rng random = {2};
    for (int round = 0; round < 5000; round++) {
        char text[40];
        int64_t whole = (int64_t)rng_next(&random) >> rng_below(&random, 64), read_whole = 0;
        snprintf(text, sizeof text, "%lld", (long long)whole);
        assert_true(text_to_int(text, whole, whole, &read_whole) && read_whole == whole);
        assert_false(text_to_int(text, whole + 1, INT64_MAX, &read_whole));
        double real = ldexp(rng_uniform(&random) - 0.5, round % 200 - 100), read_real = 0;
        snprintf(text, sizeof text, "%.17g", real);
        assert_true(text_to_double(text, real, real, &read_real) && read_real == real);
    }
}

TEST(only_whole_strings_are_numbers)
{
    static const char *const bad[] = {"",    " 1",  "1 ",  "-",  "+-1", "0x10",
                                      "1,5", "nan", "inf", "1e", ".",   "1e999"};
    int64_t whole = 7;
    double real = 7;
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        assert_false(text_to_int(bad[i], INT64_MIN, INT64_MAX, &whole));
        assert_false(text_to_double(bad[i], -INFINITY, INFINITY, &real));
    }
    assert_false(text_to_int("9223372036854775808", INT64_MIN, INT64_MAX, &whole));
    assert_true(whole == 7 && real == 7);
}

TEST(names_and_spaces)
{
    static const char *const names[] = {"one", NULL, "three"};
    assert_int_equal(text_index("THREE", names, 3), 2);
    assert_int_equal(text_index("on", names, 3), -1);
    assert_int_equal(text_index(NULL, names, 3), -1);
    assert_string_equal(text_trim((char[]){" \ta b\r\n"}), "a b");
    assert_string_equal(text_trim((char[]){"  "}), "");
}

TEST(hexadecimal)
{
    uint8_t bytes[3];
    char text[7];
    assert_true(text_unhex("00aBf9", bytes, 3));
    assert_memory_equal(bytes, "\x00\xab\xf9", 3);
    text_hex(bytes, 3, text);
    assert_string_equal(text, "00abf9");
    static const char *const bad[] = {"", "00abf", "00abf90", "00abf9 ", "0xabf9"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_false(text_unhex(bad[i], bytes, 3));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(utf8_is_judged_as_jansson_judges_it),
        cmocka_unit_test(controls_are_not_printable),
        cmocka_unit_test(a_copy_is_cut_between_characters),
        cmocka_unit_test(numbers_come_back_from_their_text),
        cmocka_unit_test(only_whole_strings_are_numbers),
        cmocka_unit_test(names_and_spaces),
        cmocka_unit_test(hexadecimal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
