#include "services/api/password.h"

#include <string.h>

#include "tests/unit/support/test.h"

/* From Python's hashlib.scrypt. */
static const password_hash KNOWN = {
    "scrypt$4$8$1$000102030405060708090a0b0c0d0e0f$"
    "a3fe5cf933ce98ed8e0e66b6e06495b7d206bc4ce7ec600e662d46f4cdd0da95"};

TEST(a_known_hash_matches_however_the_accent_is_typed)
{
    assert_true(password_matches("bl\u00e5 b\u00f8lge i nord", &KNOWN));
    assert_true(password_matches("bla\u030a b\u00f8lge i nord", &KNOWN));
    assert_false(password_matches("bla b\u00f8lge i nord", &KNOWN));
    assert_false(password_matches("", &KNOWN));
}

TEST(each_hash_has_its_own_salt)
{
    password_hash first, second;
    assert_true(password_make("spring tide at dawn", &first));
    assert_true(password_make("spring tide at dawn", &second));
    assert_string_not_equal(first.text, second.text);
    assert_true(password_matches("spring tide at dawn", &second));
}

TEST(a_missing_or_cut_hash_matches_nothing)
{
    password_hash cut = KNOWN;
    cut.text[strlen(cut.text) - 2] = '\0';
    assert_false(password_matches("bl\u00e5 b\u00f8lge i nord", &cut));
    assert_false(password_matches("", &(password_hash){""}));
}

TEST(length_is_counted_in_characters)
{
    assert_true(password_check("123456789012", "password", NULL));
    assert_false(password_check("\u00e5\u00e5\u00e5\u00e5\u00e5\u00e5", "password", NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_known_hash_matches_however_the_accent_is_typed),
        cmocka_unit_test(each_hash_has_its_own_salt),
        cmocka_unit_test(a_missing_or_cut_hash_matches_nothing),
        cmocka_unit_test(length_is_counted_in_characters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
