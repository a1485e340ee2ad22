#include "tests/unit/support/test.h"

#include "common/util/buffer.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/msi/address.h"

static msi_address address_of(const char *mmsi, const char *group, const char *area)
{
    msi_address address;
    assert_true(msi_address_parse(mmsi, group, area, &address, NULL));
    return address;
}

static bool keeps(msi_address address, const char *mmsi, const char *groups, const char *position)
{
    msi_ship ship;
    assert_true(msi_ship_parse(mmsi, groups, position, &ship, NULL));
    return msi_address_matches(&address, &ship);
}

static bool inside(const char *area, const char *position)
{
    return keeps(address_of(NULL, NULL, area), NULL, NULL, position);
}

TEST(errors_name_the_field_and_the_cause)
{
    static const char *const CASES[][5] = {
        {"23200123", NULL, NULL, "mmsi", "nine digits"},
        {"2320012345", NULL, NULL, "mmsi", "nine digits"},
        {"232001234,", NULL, NULL, "mmsi", "nine digits"},
        {"+32001234", NULL, NULL, "mmsi", "nine digits"},
        {"123456789", NULL, NULL, "mmsi", "MID from 201 to 775"},
        {"776000000", NULL, NULL, "mmsi", "MID from 201 to 775"},
        {"023200001", NULL, NULL, "mmsi", "group's number"},
        {"002320001", NULL, NULL, "mmsi", "coast station"},
        {NULL, "232001234", NULL, "group", "ship's number"},
        {NULL, "010000001", NULL, "group", "0MIDxxxxx"},
        {NULL, NULL, "50,1", "area", "SOUTH,WEST,NORTH,EAST"},
        {NULL, NULL, "1,2,3,4,5", "area", "SOUTH,WEST,NORTH,EAST"},
        {NULL, NULL, "nan,1,5", "area", "decimal degrees"},
        {NULL, NULL, "91,0,5", "area", "latitude"},
        {NULL, NULL, "0,1e300,5", "area", "longitude"},
        {NULL, NULL, "10,0,5,1", "area", "south edge (10)"},
        {NULL, NULL, "0,5,1,5", "area", "no width"},
        {NULL, NULL, "0,180,1,-180", "area", "no width"},
        {NULL, NULL, "0,0,0", "area", "radius"},
        {NULL, NULL, "0,0,10801", "area", "radius"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        msi_address address;
        sc_error err;
        assert_false(msi_address_parse(CASES[i][0], CASES[i][1], CASES[i][2], &address, &err));
        assert_string_equal(err.field, CASES[i][3]);
        assert_contains(err.text, CASES[i][4]);
    }
}

TEST(takes_sixteen_different_recipients)
{
    buffer ships = {0};
    for (int i = 0; i <= MSI_MAX_RECIPIENTS; i++)
        buffer_printf(&ships, "%s2320000%02d", i ? " , " : "", i % MSI_MAX_RECIPIENTS);
    assert_int_equal(address_of(buffer_text(&ships), "", " ").count, MSI_MAX_RECIPIENTS);
    msi_address address;
    sc_error err;
    assert_false(msi_address_parse(buffer_text(&ships), "023200001", NULL, &address, &err));
    assert_contains(err.text, "at most 16");
    buffer_free(&ships);
}

TEST(areas_cross_the_180th_meridian)
{
    const char *box = "-20,170,-10,-170";
    assert_true(inside(box, "-15,175") && inside(box, "-15,-175"));
    assert_true(inside(box, "-15,180") && inside(box, "-15,-180"));
    assert_true(inside(box, "-20,170") && inside(box, "-10,-170"));
    assert_false(inside(box, "-15,0") || inside(box, "-15,169.9") || inside(box, "-15,-169.9"));
    assert_false(inside(box, "-9.9,175") || inside(box, "-20.1,175"));
    assert_true(inside("0,170,10,180", "5,-180"));
    assert_true(inside("0,-180,10,180", "5,33"));
    assert_true(inside("0,179.5,61", "0,-179.5"));
    assert_false(inside("0,179.5,59", "0,-179.5"));
}

TEST(circles_follow_the_globe)
{
    assert_true(inside("60,0,30", "60,0.999"));
    assert_false(inside("60,0,30", "60,1.01"));
    assert_true(inside("89,0,120", "89,180"));
    assert_true(inside("80,10,90,20", "90,-100"));
    assert_true(inside("0,0,10800", "0,180"));
}

TEST(a_ship_rules_out_only_what_it_knows)
{
    msi_address ship = address_of("232001234", NULL, NULL);
    msi_address group = address_of(NULL, "023200001", NULL);
    msi_address any = address_of("232001234", "023200001", "50,0,51,1");
    assert_true(keeps((msi_address){0}, "211000000", "none", "0,0"));
    assert_true(keeps(ship, NULL, NULL, NULL) && keeps(ship, NULL, "none", "0,0"));
    assert_true(keeps(ship, "232001234", NULL, NULL));
    assert_false(keeps(ship, "232001235", NULL, NULL));
    assert_true(keeps(group, "211000000", NULL, "0,0"));
    assert_true(keeps(group, NULL, "021100009,023200001", NULL));
    assert_false(keeps(group, NULL, "021100009", NULL) || keeps(group, NULL, "none", NULL));
    assert_true(keeps(any, "211000000", "none", NULL) && keeps(any, "211000000", "none", "50.5,1"));
    assert_false(keeps(any, "211000000", "none", "0,0"));
}

TEST(a_ship_has_one_mmsi_and_a_real_position)
{
    msi_ship ship;
    sc_error err;
    assert_false(msi_ship_parse("232001234,232001235", NULL, NULL, &ship, &err));
    assert_string_equal(err.field, "mmsi");
    assert_false(msi_ship_parse(NULL, NULL, "95,0", &ship, &err));
    assert_string_equal(err.field, "position");
    assert_false(msi_ship_parse(NULL, NULL, "5,0,1", &ship, &err));
}

static bool from_json(const char *text, msi_address *address)
{
    json_t *json = json_loads(text, JSON_DECODE_ANY, NULL);
    assert_non_null(json);
    bool ok = msi_address_from_json(json, address, NULL);
    json_decref(json);
    return ok;
}

static void assert_json(const msi_address *address, const char *expected)
{
    json_t *json = msi_address_to_json(address);
    char *text = json_dumps(json, JSON_COMPACT | JSON_REAL_PRECISION(10));
    assert_string_equal(text, expected);
    free(text);
    json_decref(json);
}

TEST(json_goes_both_ways)
{
    const char *written = "{\"mmsi\":[\"232001234\"],\"group\":[\"023200001\"],\"area\":["
                          "{\"south\":-20.5,\"west\":170.0,\"north\":-10.0,\"east\":-170.1234},"
                          "{\"lat\":50.0,\"lon\":-1.0,\"radius_nm\":12.5}]}";
    msi_address address =
        address_of("232001234", "023200001", "-20.5,170,-10,-170.1234; 50, -1, 12.5");
    assert_json(&address, written);
    assert_true(from_json(written, &address));
    assert_json(&address, written);
    assert_true(from_json("{\"mmsi\":[232001234],\"group\":[23200001],"
                          "\"area\":[\"-20.5,170,-10,-170.1234\",\"50,-1,12.5\"]}",
                          &address));
    assert_json(&address, written);
    assert_true(from_json("null", &address));
    assert_json(&address, "{\"mmsi\":[],\"group\":[],\"area\":[]}");
}

TEST(bad_json_never_becomes_all_ships)
{
    static const char *const BAD[] = {
        "[]",
        "{\"mmsis\":[\"232001234\"]}",
        "{\"mmsi\":\"232001234\"}",
        "{\"mmsi\":[4526968530]}",
        "{\"mmsi\":[null]}",
        "{\"area\":[{\"lat\":1,\"lon\":2,\"radius\":3}]}",
        "{\"area\":[7]}",
    };
    msi_address address;
    for (size_t i = 0; i < COUNT_OF(BAD); i++)
        assert_false(from_json(BAD[i], &address));
}

TEST(whatever_text_is_accepted_survives_json)
{
    rng random = {3};
    int accepted = 0;
    for (int round = 0; round < 20000; round++) {
        char text[16] = {0};
        for (uint32_t i = 0, size = 5 + rng_below(&random, 10); i < size; i++)
            text[i] = "0123579,,,,.-|e "[rng_below(&random, 16)];
        msi_address address, again;
        if (!msi_address_parse(NULL, NULL, text, &address, NULL))
            continue;
        accepted++;
        json_t *json = msi_address_to_json(&address);
        assert_true(msi_address_from_json(json, &again, NULL));
        assert_int_equal(again.count, address.count);
        assert_memory_equal(&again.recipients[0].circle, &address.recipients[0].circle,
                            sizeof again.recipients[0].circle);
        json_decref(json);
    }
    assert_in_range(accepted, 50, 10000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(errors_name_the_field_and_the_cause),
        cmocka_unit_test(takes_sixteen_different_recipients),
        cmocka_unit_test(areas_cross_the_180th_meridian),
        cmocka_unit_test(circles_follow_the_globe),
        cmocka_unit_test(a_ship_rules_out_only_what_it_knows),
        cmocka_unit_test(a_ship_has_one_mmsi_and_a_real_position),
        cmocka_unit_test(json_goes_both_ways),
        cmocka_unit_test(bad_json_never_becomes_all_ships),
        cmocka_unit_test(whatever_text_is_accepted_survives_json),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
