#include <string.h>

#include "common/util/charset.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "common/util/text.h"
#include "tests/unit/support/test.h"

#define BYTES(text)            \
    {                          \
        text, sizeof(text) - 1 \
    }

TEST(every_saving_gives_the_same_text)
{
    const struct {
        const char *bytes;
        size_t size;
    } savings[] = {
        BYTES("5\xC2\xB0\n\nN"),
        BYTES("\xEF\xBB\xBF"
              "5\xC2\xB0\r\n\r\nN"),
        BYTES("5\xB0\r\rN"),
        BYTES("5\xB0\r\r\n\r\r\nN"),
        BYTES("\xFF\xFE"
              "5\0\xB0\0\n\0\n\0N\0"),
        BYTES("\xFE\xFF\0"
              "5\0\xB0\0\r\0\n\0\r\0\n\0N"),
        BYTES("5\0\xB0\0\n\0\n\0N\0"),
        BYTES("\xFF\xFE\0\0"
              "5\0\0\0\xB0\0\0\0\n\0\0\0\n\0\0\0N\0\0\0"),
    };
    for (size_t i = 0; i < COUNT_OF(savings); i++) {
        buffer text = {0};
        assert_true(charset_decode(savings[i].bytes, savings[i].size, &text, NULL));
        assert_string_equal(buffer_text(&text), "5\xC2\xB0\n\nN");
        buffer_free(&text);
    }
}

TEST(any_bytes_give_utf8_or_a_refusal_that_adds_nothing)
{
    rng random = {1};
    int accepted = 0;
    for (int trial = 0; trial < 5000; trial++) {
        uint8_t bytes[40];
        size_t size = rng_below(&random, sizeof bytes);
        rng_fill(&random, bytes, sizeof bytes);
        buffer text = {0};
        buffer_append(&text, "x", 1);
        bool ok = charset_decode(bytes, size, &text, NULL);
        accepted += ok;
        assert_true(ok || text.size == 1);
        assert_true(text_is_utf8(buffer_text(&text), text.size));
        assert_int_equal(strcspn(buffer_text(&text), "\r"), text.size);
        buffer_free(&text);
    }
    assert_in_range(accepted, 1000, 4900);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_saving_gives_the_same_text),
        cmocka_unit_test(any_bytes_give_utf8_or_a_refusal_that_adds_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
