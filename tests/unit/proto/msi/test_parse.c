#include <string.h>

#include "common/util/json.h"
#include "common/util/rng.h"
#include "proto/msi/parse.h"
#include "tests/unit/support/test.h"

/* The format of the file's one message, or NULL if it is refused. */
static const char *format_of(const void *data, size_t size, const char *wanted, sc_error *err)
{
    msi_batch batch = {0};
    bool ok = msi_parse(data, size, &(msi_options){.format = wanted}, &batch, err);
    assert_true(!ok || batch.count == 1);
    const char *format = ok ? batch.messages[0]->format : NULL;
    msi_batch_free(&batch);
    return format;
}

TEST(random_bytes_are_never_refused)
{
    static const char *const starts[] = {"",   "",     "<",      "\xFF\xFE",    "\xFE\xFF",
                                         "BM", "GRIB", "PK\3\4", "\xEF\xBB\xBF"};
    rng random = {1};
    for (size_t trial = 0; trial < 9000; trial++) {
        uint8_t data[600];
        size_t size = 1 + rng_below(&random, trial % 2 ? 20 : sizeof data);
        rng_fill(&random, data, sizeof data);
        for (size_t i = 0; starts[trial % 9][i]; i++)
            data[i] = (uint8_t)starts[trial % 9][i];
        sc_error err;
        const char *format = format_of(data, size, NULL, &err);
        if (!format)
            fail_msg("trial %zu: %s", trial, err.text);
        else if (size >= 100 && data[0] < 0xFE) /* after its mark, nearly anything is UTF-16 */
            assert_string_equal(format, "file");
    }
}

TEST(bytes_that_only_happen_to_decode_are_a_file)
{
    rng random = {2};
    for (int trial = 0; trial < 200; trial++) {
        uint8_t data[200];
        for (size_t i = 0; i < sizeof data; i++)
            do
                rng_fill(&random, &data[i], 1);
            while (strchr("\x81\x8D\x8F\x90\x9D", data[i]));
        assert_string_equal(format_of(data, sizeof data, NULL, NULL), "file");
    }
}

TEST(text_that_starts_like_a_binary_format_is_text)
{
    static const char *const texts[] = {"GRIB 2 files are late today.\n",
                                        "BMS SPECIAL NR 12 COTE\n",
                                        "Bou\xE9\x65 \xE9teinte \xE0 Br\xE9hat\r\n\x1A", "OK"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        assert_string_equal(format_of(texts[i], strlen(texts[i]), NULL, NULL), "text");
}

TEST(a_file_has_its_media_type)
{
    msi_batch batch = {0};
    assert_true(msi_parse("%PDF-1.4\n", 9, &(msi_options){0}, &batch, NULL));
    assert_string_equal(batch.messages[0]->format, "file");
    assert_string_equal(json_text(batch.messages[0]->details, "content_type"), "application/pdf");
    assert_null(batch.messages[0]->text);
    msi_batch_free(&batch);
}

TEST(a_named_format_is_not_second_guessed)
{
    static const char broken[] = "\x89PNG\r\n\x1A\n and no more";
    sc_error err;
    assert_null(format_of(broken, sizeof broken, NULL, &err));
    assert_string_equal(err.text,
                        "the PNG image is broken: it is cut short; format=file sends it as it is");
    assert_string_equal(format_of(broken, sizeof broken, "FILE", &err), "file");
    assert_null(format_of("words", 5, "grib", &err));
    assert_contains(err.text, "not in the format grib");
    assert_null(format_of("words", 5, "bufr", &err));
    assert_string_equal(err.field, "format");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_bytes_are_never_refused),
        cmocka_unit_test(bytes_that_only_happen_to_decode_are_a_file),
        cmocka_unit_test(text_that_starts_like_a_binary_format_is_text),
        cmocka_unit_test(a_file_has_its_media_type),
        cmocka_unit_test(a_named_format_is_not_second_guessed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
