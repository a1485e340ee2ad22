#include <string.h>

#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/nbdp/alphabet.h"
#include "proto/nbdp/telex_text.h"
#include "tests/unit/support/test.h"

TEST(text_becomes_whole_lines)
{
    static const char *const CASES[][2] = {
        {"eta 0600\r\nTromsø", "ETA 0600\nTROMSO\n"},
        {" \n ", ""},
        {"1+?+?", "1+ ?+ ?\n"},
        {"+港", "+ ?\n"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        buffer out = {0};
        assert_true(telex_text_prepare(CASES[i][0], &out, NULL, NULL));
        assert_string_equal(buffer_text(&out), CASES[i][1]);
        buffer_free(&out);
    }
}

TEST(no_run_of_texts_hands_over)
{
    static const char *const PARTS[] = {"+",    "?",  "＋", "？", "\u00AD",
                                        "\x05", "\r", "港", "a",  " "};
    rng random = {5};
    buffer out = {0};
    for (int i = 0; i < 3000; i++) {
        buffer text = {0};
        for (uint32_t left = rng_below(&random, 6); left; left--)
            buffer_printf(&text, "%s", PARTS[rng_below(&random, COUNT_OF(PARTS))]);
        assert_true(telex_text_prepare(buffer_text(&text), &out, NULL, NULL));
        buffer_free(&text);
    }
    assert_non_null(strstr(buffer_text(&out), "+ ?"));
    assert_null(strstr(buffer_text(&out), "+?"));
    for (const char *each = buffer_text(&out); *each; each++)
        assert_true(nbdp_is_printable(*each));
    buffer_free(&out);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_becomes_whole_lines),
        cmocka_unit_test(no_run_of_texts_hands_over),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
