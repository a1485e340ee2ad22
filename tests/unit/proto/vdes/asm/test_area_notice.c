#include <math.h>
#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "common/util/utc.h"
#include "proto/msi/geometry_path.h"
#include "proto/vdes/asm/area_notice.h"
#include "tests/unit/proto/vdes/asm/armour.h"
#include "tests/unit/support/test.h"

static const int64_t START = INT64_C(1332259560) * NS_PER_S; /* 20 March 2012, 16:06 */

/* Takes a geometry, and gives the notice as it is received, with the sender's `warnings`. */
static json_t *carry(json_t *geometry, const char *text, int64_t valid_until)
{
    buffer out = {0};
    json_t *warnings = json_array();
    sc_error err;
    if (!asm_area_notice_encode(geometry, text, 20, 7, START, valid_until, &out, warnings, &err))
        fail_msg("%s", err.text);
    assert_in_range(out.size, 20, ASM_AREA_NOTICE_MAX_BYTES);
    json_t *notice = asm_area_notice_decode(out.data, out.size * 8, NULL);
    assert_non_null(notice);
    json_object_set_new(notice, "warnings", warnings);
    json_decref(geometry);
    buffer_free(&out);
    return notice;
}

static json_t *area(const json_t *notice, size_t index)
{
    return json_array_get(json_object_get(notice, "sub_areas"), index);
}

static const char *warning(const json_t *notice)
{
    const char *text = json_string_value(json_array_get(json_object_get(notice, "warnings"), 0));
    return text ? text : "";
}

static bool covers(const json_t *notice, msi_point at)
{
    /* A circle is drawn with its corners on it, so it is tested by its radius. */
    for (size_t i = 0; area(notice, i); i++) {
        const json_t *one = area(notice, i);
        msi_point centre = {json_double(one, "lat"), json_double(one, "lon")};
        if (json_object_get(one, "radius_m") &&
            msi_point_distance(centre, at) * 1852 < json_double(one, "radius_m") + 1.5)
            return true;
    }
    return msi_geometry_touches(json_object_get(notice, "geometry"),
                                (msi_box){at.lat, at.lon, at.lat, at.lon});
}

/* Both are NOAA's right whale notices off Boston, as libais's tests quote them. */
TEST(a_real_circle_is_written_bit_for_bit)
{
    uint8_t real[128];
    unarmour("803Ovrh0EPM0WB0h2l0MwJUi=6B4G9000aip8<2Bt2Hq2Qhp", real);
    json_t *circle = msi_geometry_circle((msi_point){42.1058667, -70.2243}, 14810 / 1852.0);
    buffer out = {0};
    assert_true(asm_area_notice_encode(circle, "NOAA RW sghtng", 1, 29, START, START + NS_PER_DAY,
                                       &out, NULL, NULL));
    assert_int_equal(out.size, 31);
    assert_memory_equal(out.data, real, 31);
    json_decref(circle);
    buffer_free(&out);
}

TEST(a_real_polygon_is_read)
{
    uint8_t real[128];
    size_t bits = unarmour("803Ovrh0EPJ0Vvch00@=w52I9BK<00000VFHkP0>D>3;J005>?11PBGP4=1PPP", real);
    json_t *notice = asm_area_notice_decode(real, bits, NULL);
    assert_int_equal(json_int(notice, "link_id"), 26);
    assert_int_equal(json_int(notice, "hour"), 21);
    assert_string_equal(json_text(notice, "text"), "NOAA RW DMA");
    msi_box box;
    assert_true(msi_geometry_bounds(json_object_get(notice, "geometry"), &box));
    assert_near(box.west, -70.4082, 0.001);
    assert_near(box.east, -70.4082 + 103 / 111.12 / cos(40.03 * MSI_RADIAN), 0.001);
    assert_near(box.north, 40.025 + (114 + 103 * sin(0.5 * MSI_RADIAN)) / 111.12, 0.001);
    json_decref(notice);
    assert_null(asm_area_notice_decode(real, bits - 8, NULL));
}

TEST(a_line_keeps_its_corners)
{
    msi_point line[] = {{50, -1}, {50.05, -1}, {50.05, -0.9}};
    json_t *notice = carry(msi_geometry_line(line, 3), NULL, 0);
    json_t *legs = json_object_get(area(notice, 1), "legs");
    assert_string_equal(json_text(area(notice, 1), "shape"), "polyline");
    assert_int_equal(json_array_size(legs), 2);
    assert_int_equal(json_int(json_array_get(legs, 0), "distance_m"), 5560); /* 3 NM */
    assert_near(json_double(json_array_get(legs, 1), "bearing"), 90, 0);
    assert_true(json_is_null(json_object_get(notice, "duration_minutes")));
    assert_string_equal(warning(notice), "");
    json_decref(notice);
}

TEST(a_box_grows_by_less_than_a_hundredth)
{
    json_t *notice = carry(msi_geometry_box((msi_box){50, -2, 50.5, -1}), NULL, 0);
    msi_box box;
    assert_true(msi_geometry_bounds(json_object_get(notice, "geometry"), &box));
    assert_between(box.south, 49.995, 50);
    assert_between(box.north, 50.5, 50.505);
    assert_between(box.west, -2.01, -2);
    assert_between(box.east, -1, -0.99);
    assert_null(area(notice, 2));
    assert_string_equal(warning(notice), "");
    json_decref(notice);
}

TEST(a_bay_stays_outside_an_area_that_is_simplified)
{
    msi_point ring[100];
    for (int i = 0; i < 50; i++) {
        double angle = i * 0.1;
        ring[i] = (msi_point){50 + 0.5 * sin(angle), 0.5 * cos(angle)};
        ring[99 - i] = (msi_point){50 + 0.4 * sin(angle), 0.4 * cos(angle)};
    }
    json_t *notice = carry(msi_geometry_area(ring, 100), "Firing", 0);
    for (int i = 0; i < 100; i++)
        assert_true(covers(notice, ring[i]));
    assert_false(covers(notice, (msi_point){50, 0}));
    assert_contains(warning(notice), "larger area");
    assert_string_equal(json_text(notice, "text"), "FIRING");
    json_decref(notice);
}

TEST(no_danger_is_left_outside)
{
    rng random = {22};
    for (int trial = 0; trial < 120; trial++) {
        msi_point all[12 * 80];
        size_t count = 0;
        json_t *parts = json_array();
        double size = 0.002 * pow(150, rng_uniform(&random));
        msi_point middle = {rng_uniform(&random) * 150 - 75, trial % 4 ? trial : 180};
        for (uint32_t left = trial % 3 ? 1 : 1 + rng_below(&random, 12); left; left--) {
            uint32_t kind = rng_below(&random, 4);
            size_t corners = kind == 0 ? 1 : (kind == 1 ? 40 : 3) + rng_below(&random, 40);
            double east = rng_uniform(&random) * size * 4, north = rng_uniform(&random) * size * 4;
            for (size_t i = 0; i < corners; i++) {
                double angle = 2 * M_PI * i / corners, reach = size * (0.2 + rng_uniform(&random));
                all[count + i] =
                    (msi_point){middle.lat + north + reach * sin(angle),
                                remainder(middle.lon + east - size * 2 + reach * cos(angle), 360)};
            }
            json_array_append_new(
                parts, (kind < 2 ? msi_geometry_line : msi_geometry_area)(all + count, corners));
            count += corners;
        }
        json_t *notice = carry(msi_geometry_merge(parts), "Keep clear", 0);
        /* A line cut at 180 degrees may go as lines, which have no inside. */
        bool lines = false;
        for (size_t i = 0; area(notice, i); i++)
            lines |= !strcmp(json_text(area(notice, i), "shape"), "polyline");
        for (size_t i = 0; i < count && !lines; i++)
            if (!covers(notice, all[i]))
                fail_msg("%f, %f is outside %s", all[i].lat, all[i].lon, json_compact(notice));
        assert_false(covers(notice, (msi_point){middle.lat - size * 30, middle.lon}));
        json_decref(notice);
    }
}

TEST(wide_and_polar_areas_are_enclosed_or_refused)
{
    json_t *notice = carry(msi_geometry_box((msi_box){40, -35, 60, -5}), NULL, 0);
    assert_string_equal(json_text(area(notice, 1), "shape"), "polygon");
    assert_true(covers(notice, (msi_point){40, -20}) && covers(notice, (msi_point){60, -5}));
    json_decref(notice);
    notice = carry(msi_geometry_box((msi_box){80, -180, 90, 180}), NULL, 0);
    assert_true(covers(notice, (msi_point){80, 77}));
    assert_false(covers(notice, (msi_point){79, 77}));
    json_decref(notice);
    json_t *world = msi_geometry_box((msi_box){-90, -180, 90, 180});
    buffer out = {0};
    sc_error err;
    assert_false(asm_area_notice_encode(world, "", 20, 1, START, 0, &out, NULL, &err));
    assert_contains(err.text, "too wide");
    json_decref(world);
}

TEST(text_is_cut_between_words_with_a_warning)
{
    buffer text = {0};
    buffer_printf(&text, " B\xC3\xA9lier\r\n");
    for (int i = 0; i < 30; i++)
        buffer_printf(&text, "%d ", 12340 + i);
    json_t *notice = carry(msi_geometry_point((msi_point){1, 2}), buffer_text(&text), 0);
    assert_int_equal(strlen(json_text(notice, "text")), 6 + 17 * 6);
    assert_memory_equal(json_text(notice, "text"), "BELIER 12340 ", 13);
    assert_contains(warning(notice), "cut to 108 of its 186");
    json_decref(notice);
    buffer_free(&text);
}

TEST(durations_round_up_and_zero_cancels)
{
    json_t *notice = carry(msi_geometry_point((msi_point){1, 2}), NULL, START + 1);
    assert_int_equal(json_int(notice, "duration_minutes"), 1);
    assert_false(json_flag(notice, "cancelled"));
    json_decref(notice);
    notice = carry(msi_geometry_point((msi_point){1, 2}), NULL, START + 200 * NS_PER_DAY);
    assert_int_equal(json_int(notice, "duration_minutes"), 262142);
    assert_contains(warning(notice), "182 days");
    json_decref(notice);
    notice = carry(NULL, NULL, START);
    assert_true(json_flag(notice, "cancelled"));
    assert_true(json_is_null(json_object_get(notice, "geometry")));
    json_decref(notice);
}

TEST(bad_requests_name_their_fault)
{
    json_t *point = msi_geometry_point((msi_point){1, 2});
    json_t *bad = json_loads("{\"type\":\"LineString\",\"coordinates\":[[1,2],[3,99]]}", 0, NULL);
    const struct {
        json_t *geometry;
        int type;
        unsigned link;
        int64_t until;
        const char *field;
    } cases[] = {{NULL, 20, 1, 0, "geometry"},      {bad, 20, 1, 0, "geometry"},
                 {point, 128, 1, 0, "notice_type"}, {point, 20, 1024, 0, "link_id"},
                 {point, 20, 0, START, "link_id"},  {point, 20, 1, START - 1, "valid_until"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        buffer out = {0};
        sc_error err;
        assert_false(asm_area_notice_encode(cases[i].geometry, "", cases[i].type, cases[i].link,
                                            START, cases[i].until, &out, NULL, &err));
        assert_string_equal(err.field, cases[i].field);
        assert_int_equal(out.size, 0);
    }
    json_decref(point);
    json_decref(bad);
}

TEST(any_bits_are_read_or_refused_with_a_cause)
{
    rng random = {5};
    int read = 0;
    for (int trial = 0; trial < 1000; trial++) {
        uint8_t bytes[128] = {0, ASM_AREA_NOTICE_ID};
        sc_error err = {0};
        rng_fill(&random, bytes + 2, sizeof bytes - 2);
        json_t *notice = asm_area_notice_decode(bytes, 71 + 87 * rng_below(&random, 11), &err);
        assert_true(notice ? area(notice, 0) != NULL : err.text[0] != 0);
        read += notice != NULL;
        json_decref(notice);
    }
    assert_in_range(read, 30, 500);
}

TEST(words_choose_the_type)
{
    assert_int_equal(asm_notice_type("Gunnery exercises", MSI_SAFETY), 37);
    assert_int_equal(asm_notice_type("Dangerous wreck.", MSI_SAFETY), 96);
    assert_int_equal(asm_notice_type("Man overboard in gale", MSI_DISTRESS), 74);
    assert_int_equal(asm_notice_type("Yacht missing in gale", MSI_DISTRESS), 75);
    assert_int_equal(asm_notice_type("Risk of collision, Nightingale Rock", MSI_SAFETY), 20);
    assert_int_equal(asm_notice_type("No gale warnings", MSI_ROUTINE), 125);
    assert_int_equal(asm_notice_type(NULL, MSI_URGENCY), 20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_real_circle_is_written_bit_for_bit),
        cmocka_unit_test(a_real_polygon_is_read),
        cmocka_unit_test(a_line_keeps_its_corners),
        cmocka_unit_test(a_box_grows_by_less_than_a_hundredth),
        cmocka_unit_test(a_bay_stays_outside_an_area_that_is_simplified),
        cmocka_unit_test(no_danger_is_left_outside),
        cmocka_unit_test(wide_and_polar_areas_are_enclosed_or_refused),
        cmocka_unit_test(text_is_cut_between_words_with_a_warning),
        cmocka_unit_test(durations_round_up_and_zero_cancels),
        cmocka_unit_test(bad_requests_name_their_fault),
        cmocka_unit_test(any_bits_are_read_or_refused_with_a_cause),
        cmocka_unit_test(words_choose_the_type),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
