#include <math.h>

#include "common/util/rng.h"
#include "tests/unit/proto/msi/text/reading.h"

#define A "54-10.5N 007-30.0E"
#define B "54-20.0N 007-40.0E"
#define C "54-00.0N 007-50.0E"
#define D "53-50.0N 007-20.0E"

static const char *const SPELLINGS[] = {
    A,
    "54 10,5 N - 007 30,0 E",
    "54°10.5'N 7°30.0'E",
    "54-10-30N 007-30-00E",
    "5410.5N 00730.0E",
    "54-10.5n 007-30.0e",
    "54º 10.5′ N, 7º 30.0′ E",
    "54°10’30”N 007°30’00”E",
    "54°10'30''N 7°30'00''E",
    "54\u201310.5N\u00A0007\u201130.0E",
    "54°10'.5N 007°30'.0E",
    "541030N 0073000E",
    "54.175N 7.5E",
    "54.175° N, 7.5° E",
    "N 54°10.5' E 007°30.0'",
    "N54 10.5 E007 30.0",
    "54-10.5N/007-30.0E",
    "54-10.5N007-30.0E",
    "LAT 54-10.5N LONG 007-30.0E",
    "54 10 30 N 007 30 00 E",
    "54.10,5N 007.30,0E",
    "latitude 54.175 North, longitude 7.5 East",
    "54 DEG 10.5 MIN N 7 DEG 30 MIN E",
};

typedef struct {
    buffer shapes; /* "P" for a point, "L3" or "A4" with the corners, "C" for a circle */
    msi_box bounds;
    size_t warnings;
} outcome;

static void describe(void *context, const char *type, const json_t *coordinates)
{
    size_t corners = json_array_size(json_array_get(coordinates, 0));
    if (strcmp(type, "Point") == 0)
        buffer_printf(context, "P");
    else if (strcmp(type, "LineString") == 0)
        buffer_printf(context, "L%zu", json_array_size(coordinates));
    else if (corners > 30)
        buffer_printf(context, "C");
    else
        buffer_printf(context, "A%zu", corners - 1);
}

static outcome read_text(const char *text)
{
    msi_batch batch = {0};
    msi_message *message = msi_batch_add(&batch, "text", NULL);
    outcome result = {0};
    message->geometry = msi_read_positions(text, message);
    msi_geometry_each(message->geometry, describe, &result.shapes);
    msi_geometry_bounds(message->geometry, &result.bounds);
    result.warnings = json_array_size(message->warnings);
    msi_batch_free(&batch);
    return result;
}

static msi_box expect(const char *text, const char *shapes, bool warned)
{
    outcome result = read_text(text);
    reading_expect(text, buffer_text(&result.shapes), shapes);
    reading_expect(text, result.warnings ? "warned" : "", warned ? "warned" : "");
    buffer_free(&result.shapes);
    return result.bounds;
}

static bool is_the_point(msi_box box)
{
    return fabs(box.south - 54.175) < 1e-6 && fabs(box.west - 7.5) < 1e-6;
}

TEST(every_spelling_is_the_same_point_whatever_stands_before_it)
{
    static const char *const leads[] = {"",    "WRECK IN ", "CHART 73\n", "1. ",
                                        "A) ", "IN:",       "CHART 1234 "};
    for (size_t i = 0; i < COUNT_OF(SPELLINGS); i++)
        for (size_t j = 0; j < COUNT_OF(leads); j++) {
            char *text = mem_printf("%s%s. 2. KEEP CLEAR", leads[j], SPELLINGS[i]);
            if (!is_the_point(expect(text, "P", false)))
                fail_msg("another point from %s", text);
            free(text);
        }
}

TEST(a_line_may_end_anywhere_in_a_position)
{
    for (size_t i = 0; i < 5; i++)
        for (int cut = 1; SPELLINGS[i][cut]; cut++) {
            if ((SPELLINGS[i][cut] & 0xC0) == 0x80)
                continue;
            char *text = mem_printf("IN %.*s\n%s.", cut, SPELLINGS[i], SPELLINGS[i] + cut);
            if (i == 2 && cut == 1) /* unpadded, the first digit may belong to the line before */
                expect(text, "", true);
            else if (!is_the_point(expect(text, "P", false)))
                fail_msg("another point from %s", text);
            free(text);
        }
}

TEST(a_lost_character_never_moves_a_position)
{
    for (size_t i = 0; i < COUNT_OF(SPELLINGS); i++)
        for (size_t at = 0; SPELLINGS[i][at]; at++) {
            char *text = mem_strdup(SPELLINGS[i]);
            if (!(text[at] & 0x80))
                text[at] = '*';
            outcome result = read_text(text);
            if (result.shapes.size && !is_the_point(result.bounds))
                fail_msg("a guessed point from %s", text);
            buffer_free(&result.shapes);
            free(text);
        }
}

TEST(an_untrustworthy_position_gives_a_warning_and_no_point)
{
    static const char *const texts[] = {
        "54-105N 007-300E",
        "44 543 N - 013 487 E",
        "54105N 007300E",
        "54-60.0N 007-30.0E",
        "91-00.0N 007-30.0E",
        "54-10.5N 181-00.0E",
        "54-10-61N 007-30-00E",
        "54-1*.5N 007-30.0E",
        "54-10.5N",
        "54-10-5N 007-30-0E",
        "007-30.0E 54-10.5N, 008-30.0E 55-10.5N",
        "AREA BOUND BY " A ", " B ", 54-005N 007-500E, " D ".",
        "AREA BOUND BY " A ", " B ", " C ", 53-50.0* 007-20.0E.",
        "AREA BOUND BY " A ", " B ", " C ", 53-50.0N.",
        "AREA BOUND BY " A ", ******** *********, " B ", " C ", " D ".",
        "AREA BOUND BY " A ", " B ", 54-00.0 007-50.0, " D ", 53-55.0N 007-25.0E.",
        "AREA BETWEEN 15-130N 15-11N AND 073-57E 073-52E",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        expect(texts[i], "", true);
    expect("BUOYS IN " A ", 54-205N 007-400E AND " C, "PP", true);
}

TEST(winds_times_and_numbers_are_not_positions)
{
    expect(
        "WIND 4-5 N, 6-7 E. FORCE 5 N 6 E. 10-15 S. PHONE 603 2031 0014 E-MAIL. CH 16 N OF 54-10N.",
        "", false);
}

TEST(the_wording_decides_the_shape)
{
    static const char *const cases[][2] = {
        {"BUOYS IN " A ", " B " AND " C, "PPP"},
        {"ALONG TRACKLINE JOINING " A ", " B ",\n" C ".", "L3"},
        {"CABLE BETWEEN " A " AND " B, "L2"},
        {"FROM " A " TO " B, "L2"},
        {"OVERDUE ALPHA (" A ") TO PORT BRAVO (" B ").", "L2"},
        {"BUOY MOVED FROM " A " TO " B, "PP"},
        {"IN AREA BOUND BY " A ", " B ", " C ", " D ". WRECK IN 50-00N 001-00W", "A4P"},
        {"AREA BOUNDED BY LINES JOINING:\nA. " A "\nB. " B "\nC. " C "\n2. BUOY " D, "A3P"},
        {"AREA BOUNDED BY\n1) " A "\n2) " B "\n3) " C, "A3"},
        {"AREAS BOUND BY:\nA. " A ", " B ", " C ".\nB. " A ", " C ", " D
         ".\nC. WITHIN 3.5 MILES OF " D,
         "A3A3C"},
        {"1. AREA BOUND BY " A ", " B ", " C ".\n2. BUOYS IN " A ", " D, "A3PP"},
        {"WITHIN 2 NM OF:\nA. " A ", RIG ONE.\nB. " B ", RIG TWO.", "CC"},
        {"WITHIN 25N64W TO 27N66W TO 27N68W TO 25N64W WINDS", "A3"},
        {"THE LINE IS PARTED. BUOYS IN " A ", " B, "PP"},
        {"KEEP 100 MILES CLEAR OF " A, "P"},
        {"LOW 37N40W. WITHIN 240 NM NW SEMICIRCLE", "P"},
        {"BETWEEN LATITUDES 54-00N AND 55-00N AND LONGITUDES 007-00E AND 008-00E", "A4"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect(cases[i][0], cases[i][1], false);
}

TEST(a_radius_is_read_in_its_unit)
{
    static const struct {
        const char *text;
        double miles;
    } cases[] = {
        {"WITHIN FIVE MILES OF " A, 5},         {"within 1,852 metres of " A, 1},
        {"WITHIN 0,5 NM OF " A, 0.5},           {"WITHIN .5 MILES OF " A, 0.5},
        {"WITHIN 1/2 MILE OF " A, 0.5},         {A " RADIUS 5 CABLES", 0.5},
        {"A 3 NM RADIUS CENTRED ON " A, 3},     {"RADIUS OF 926M AROUND POSITION " A, 0.5},
        {"WITHIN TWENTY FIVE MILES OF " A, 25}, {"WITHIN 3.704 KM OF " A, 2},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        msi_box box = expect(cases[i].text, "C", false);
        assert_near((box.north - box.south) * 30, cases[i].miles, cases[i].miles / 100);
    }
    expect("WITHIN 2M OF " A, "P", true);
}

TEST(an_area_may_span_the_180th_meridian)
{
    msi_box box = expect("AREA BETWEEN 10-00S 12-00S AND 179-00E 178-00W", "A4A4", false);
    assert_near(box.west, 179, 1e-9);
    assert_near(box.east, -178, 1e-9);
    assert_near(box.south, -12, 1e-9);
}

TEST(random_positions_come_back_as_written)
{
    rng random = {7};
    for (int i = 0; i < 500; i++) {
        unsigned lat = rng_below(&random, 540000), lon = rng_below(&random, 1080000);
        char *text = mem_printf(i % 2 ? "%02u-%05.2fS %03u-%05.2fW" : "%02u%05.2fS %03u%05.2fW",
                                lat / 6000, lat % 6000 / 100.0, lon / 6000, lon % 6000 / 100.0);
        msi_box box = expect(text, "P", false);
        assert_near(box.south, lat / -6000.0, 1e-6);
        assert_near(box.west, lon / -6000.0, 1e-6);
        free(text);
    }
}

TEST(too_many_positions_give_none_rather_than_some)
{
    buffer text = {0};
    for (int i = 0; i < 1001; i++)
        buffer_printf(&text, "BUOY %02d-%02dN 007-30E. ", i / 60, i % 60);
    expect(buffer_text(&text), "", true);
    buffer_free(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_spelling_is_the_same_point_whatever_stands_before_it),
        cmocka_unit_test(a_line_may_end_anywhere_in_a_position),
        cmocka_unit_test(a_lost_character_never_moves_a_position),
        cmocka_unit_test(an_untrustworthy_position_gives_a_warning_and_no_point),
        cmocka_unit_test(winds_times_and_numbers_are_not_positions),
        cmocka_unit_test(the_wording_decides_the_shape),
        cmocka_unit_test(a_radius_is_read_in_its_unit),
        cmocka_unit_test(an_area_may_span_the_180th_meridian),
        cmocka_unit_test(random_positions_come_back_as_written),
        cmocka_unit_test(too_many_positions_give_none_rather_than_some),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
