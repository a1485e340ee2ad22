#include <stdio.h>
#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/vdes/asm/weather.h"
#include "tests/unit/proto/vdes/asm/armour.h"
#include "tests/unit/support/test.h"

/* Decodes, and checks that the result encodes to something that decodes the same. */
static json_t *decode_stably(const uint8_t *bytes, buffer *again)
{
    json_t *first = asm_weather_decode(bytes, 320, NULL);
    assert_non_null(first);
    if (json_object_get(first, "lat") && json_object_get(first, "lon")) {
        assert_true(asm_weather_encode(first, again, NULL));
        json_t *second = asm_weather_decode(again->data, again->size * 8, NULL);
        assert_true(json_equal(first, second));
        json_decref(second);
    }
    return first;
}

TEST(a_known_report_is_read_and_written_bit_for_bit)
{
    uint8_t bytes[128];
    buffer again = {0};
    unarmour("802:S<@0Gwohb1HFC0c02Qj7ASsfEuOwgwl?wnSwe7wvlOwwsAwwnSGmwvh0", bytes);
    json_t *report = decode_stably(bytes, &again);
    assert_int_equal(json_int(report, "wspeed"), 20);
    assert_int_equal(json_int(report, "wgust"), 28);
    assert_int_equal(json_int(report, "wdir"), 270);
    assert_near(json_double(report, "airtemp"), -3.5, 1e-9);
    assert_null(json_object_get(report, "pressure"));
    assert_null(json_object_get(report, "humidity"));
    assert_null(json_object_get(report, "waveheight"));
    assert_memory_equal(again.data, bytes, ASM_WEATHER_BYTES);
    json_decref(report);
    buffer_free(&again);
}

TEST(offsets_words_and_times_have_their_codes)
{
    json_t *report = json_loads("{\"lat\":-1,\"lon\":2,\"pressure\":1013,\"waterlevel\":5.38,"
                                "\"pressuretend\":\"Decreasing\",\"wdir\":null,\"ice\":\"N/A\","
                                "\"timestamp\":\"2030-05-30T01:24:59+02:00\",\"class\":\"AIS\"}",
                                0, NULL);
    /* The bit in AIS message 8, the width and the code. */
    static const unsigned CODES[][3] = {{56, 25, 120000}, {81, 24, (1 << 24) - 60000},
                                        {106, 5, 29},     {111, 5, 23},
                                        {116, 6, 24},     {136, 9, 360},
                                        {182, 9, 214},    {191, 2, 1},
                                        {201, 12, 1538},  {348, 2, 3}};
    buffer out = {0};
    assert_true(asm_weather_encode(report, &out, NULL));
    for (size_t i = 0; i < COUNT_OF(CODES); i++) {
        size_t at = CODES[i][0] - 40;
        assert_int_equal(bits_get(out.data, &at, CODES[i][1]), CODES[i][2]);
    }
    json_decref(report);
    buffer_free(&out);
}

TEST(bad_observations_are_refused_by_name)
{
    static const char *const CASES[][3] = {
        {"[]", "", "JSON object"},
        {"{\"lon\":1}", "lat", "needs lat"},
        {"{\"lon\":1,\"lat\":91}", "lat", "-90 to 90"},
        {"{\"lon\":1,\"lat\":1,\"wind\":3}", "wind", "no field"},
        {"{\"lon\":1,\"lat\":1,\"wspeed\":\"3\"}", "wspeed", "0 to 126 knots"},
        {"{\"lon\":1,\"lat\":1,\"pressure\":1e300}", "pressure", "799 to 1201 hPa"},
        {"{\"lon\":1,\"lat\":1,\"ice\":1}", "ice", "\"no\", \"yes\""},
        {"{\"lon\":1,\"lat\":1,\"accuracy\":1}", "accuracy", "true or false"},
        {"{\"lon\":1,\"lat\":1,\"scaled\":false}", "scaled", "scaled units"},
        {"{\"lon\":1,\"lat\":1,\"timestamp\":\"32T00:00Z\"}", "timestamp", "29T23:24Z"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        json_t *report = json_loads(CASES[i][0], 0, NULL);
        buffer out = {0};
        sc_error err;
        assert_false(asm_weather_encode(report, &out, &err));
        assert_string_equal(err.field, CASES[i][1]);
        assert_contains(err.text, CASES[i][2]);
        assert_int_equal(out.size, 0);
        json_decref(report);
    }
}

TEST(any_bits_decode_to_something_that_can_be_sent)
{
    rng random = {31};
    uint8_t bytes[ASM_WEATHER_BYTES] = {0, ASM_WEATHER_ID};
    for (int trial = 0; trial < 300; trial++) {
        buffer again = {0};
        rng_fill(&random, bytes + 2, sizeof bytes - 2);
        json_decref(decode_stably(bytes, &again));
        buffer_free(&again);
    }
    assert_null(asm_weather_decode(bytes, 309, NULL));
    bytes[1]++;
    assert_null(asm_weather_decode(bytes, 320, NULL));
}

TEST(real_reports_come_from_the_swedish_west_coast)
{
    FILE *file = fopen("../shared/data/ais/opencpn_hakefjord_dac1_fi31.nmea", "r");
    if (!file) {
        skip();
        return;
    }
    char line[128];
    int count = 0;
    for (; count < 300 && fgets(line, sizeof line, file); count++) {
        uint8_t bytes[128];
        buffer again = {0};
        assert_int_equal(unarmour(line + strlen("!AIVDM,1,1,,A,"), bytes), 320);
        json_t *report = decode_stably(bytes, &again);
        assert_between(json_double(report, "lat"), 56, 60);
        assert_between(json_double(report, "lon"), 10, 14);
        json_decref(report);
        buffer_free(&again);
    }
    fclose(file);
    assert_int_equal(count, 300);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_known_report_is_read_and_written_bit_for_bit),
        cmocka_unit_test(offsets_words_and_times_have_their_codes),
        cmocka_unit_test(bad_observations_are_refused_by_name),
        cmocka_unit_test(any_bits_decode_to_something_that_can_be_sent),
        cmocka_unit_test(real_reports_come_from_the_swedish_west_coast),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
