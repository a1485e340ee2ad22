#include <string.h>

#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/nmea/sentence.h"
#include "tests/unit/support/test.h"

static const char BEACON[] = "!AIVDM,1,1,,A,>>Nv;0@lt:1@E=@,2*3C";

TEST(reads_a_known_sentence_and_its_armour)
{
    nmea_sentence read;
    assert_true(nmea_parse(BEACON, strlen(BEACON), &read, NULL));
    assert_string_equal(read.type, "VDM");
    assert_int_equal(read.count, 6);
    assert_string_equal(read.fields[2], "");
    buffer bytes = {0}, line = {0};
    assert_true(nmea_unarmour(read.fields[4], 2, &bytes, NULL));
    assert_int_equal(bytes.size, 11);
    assert_memory_equal(bytes.data, "\x38\xE7\xBE\x2C\x04", 5); /* 14, 14, 30, 62, 11, 0, 16 */
    nmea_write("s:AI0001", "!AIVDM,1,1,,A,>>Nv;0@lt:1@E=@,2", &line);
    assert_string_equal(buffer_text(&line) + strlen("\\s:AI0001*40\\"),
                        "!AIVDM,1,1,,A,>>Nv;0@lt:1@E=@,2*3C\r\n");
    assert_true(nmea_parse(buffer_text(&line), line.size - 2, &read, NULL));
    assert_string_equal(read.source, "AI0001");
    buffer_free(&bytes);
    buffer_free(&line);
}

TEST(any_changed_character_is_refused)
{
    rng random = {1};
    for (int round = 0; round < 3000; round++) {
        char line[sizeof BEACON];
        memcpy(line, BEACON, sizeof line);
        size_t at = 1 + rng_below(&random, sizeof line - 3);
        line[at] = (char)(line[at] ^ (1 + rng_below(&random, 255)));
        nmea_sentence read;
        sc_error err = {0};
        assert_false(nmea_parse(line, sizeof line - 1, &read, &err));
        assert_true(err.text[0]);
    }
}

TEST(armour_gives_back_any_bytes)
{
    rng random = {2};
    for (size_t size = 1; size < 40; size++) {
        uint8_t data[40];
        rng_fill(&random, data, size);
        buffer text = {0}, back = {0};
        int fill = nmea_armour(data, size, &text);
        assert_true(nmea_unarmour(buffer_text(&text), fill, &back, NULL));
        assert_int_equal(back.size, size);
        assert_memory_equal(back.data, data, size);
        assert_false(nmea_unarmour("X", 0, &back, NULL) || nmea_unarmour("0", 6, &back, NULL));
        buffer_free(&text);
        buffer_free(&back);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_a_known_sentence_and_its_armour),
        cmocka_unit_test(any_changed_character_is_refused),
        cmocka_unit_test(armour_gives_back_any_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
