#include <math.h>
#include <string.h>

#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/msi/geometry_path.h"
#include "tests/unit/support/test.h"

#define POINTS(...) (msi_point[]){__VA_ARGS__}, COUNT_OF(((msi_point[]){__VA_ARGS__}))

/* Compares with text that has no ".0" and no quotes, and releases the geometry. */
static void assert_geometry(json_t *geometry, const char *expected)
{
    assert_non_null(geometry);
    char *text = json_dumps(geometry, JSON_COMPACT | JSON_REAL_PRECISION(10)), *to = text;
    for (const char *at = text; *at; at++) {
        if (at[0] == '.' && at[1] == '0' && strchr(",]", at[2]))
            at++;
        else if (*at != '"')
            *to++ = *at;
    }
    *to = '\0';
    assert_string_equal(text, expected);
    free(text);
    json_decref(geometry);
}

static bool holds(const json_t *geometry, double lat, double lon)
{
    return msi_geometry_touches(geometry, (msi_box){lat, lon, lat, lon});
}

static bool reaches(const msi_address *address, msi_point at)
{
    return msi_address_matches(address,
                               &(msi_ship){.knows_position = true, .lat = at.lat, .lon = at.lon});
}

static msi_point sail(msi_point from, double miles, double bearing)
{
    double arc = miles / 60 * MSI_RADIAN, lat = from.lat * MSI_RADIAN;
    double sine = sin(lat) * cos(arc) + cos(lat) * sin(arc) * cos(bearing);
    double east = atan2(sin(bearing) * sin(arc) * cos(lat), cos(arc) - sin(lat) * sine);
    return (msi_point){asin(sine) / MSI_RADIAN, remainder(from.lon + east / MSI_RADIAN, 360)};
}

/* A third each near the 180th meridian, near a pole, and anywhere. */
static msi_point awkward_point(rng *random)
{
    msi_point point = {160 * rng_uniform(random) - 80, 360 * rng_uniform(random) - 180};
    uint32_t kind = rng_below(random, 3);
    if (kind == 0)
        point.lon = remainder(178 + 4 * rng_uniform(random), 360);
    if (kind == 1)
        point.lat = copysign(89.99 - 4 * rng_uniform(random), point.lat);
    return point;
}

/* Checks that a polygon is closed and anticlockwise, and adds up the square degrees. */
static void add_area(void *total, const char *type, const json_t *coordinates)
{
    if (strcmp(type, "Polygon") != 0)
        return;
    msi_path ring = msi_path_read(json_array_get(coordinates, 0));
    double area = 0;
    assert_true(ring.count >= 4);
    assert_memory_equal(&ring.points[0], &ring.points[ring.count - 1], sizeof(msi_point));
    for (size_t i = 1; i < ring.count; i++) {
        msi_point a = ring.points[i - 1], b = ring.points[i];
        assert_true(msi_point_is_valid(b) && fabs(b.lon - a.lon) <= 180);
        area += (a.lon - b.lon) * (a.lat + b.lat) / 2;
    }
    assert_true(area > -1e-9);
    *(double *)total += area;
    free(ring.points);
}

static double area_of(const json_t *geometry)
{
    double total = 0;
    msi_geometry_each(geometry, add_area, &total);
    return total;
}

TEST(distances_are_in_minutes_of_arc)
{
    assert_near(msi_point_distance((msi_point){0, 179.5}, (msi_point){0, -179.5}), 60, 1e-6);
    assert_near(msi_point_distance((msi_point){89, 0}, (msi_point){89, 180}), 120, 1e-6);
    assert_near(msi_point_distance((msi_point){10, 20}, (msi_point){-10, -160}), 10800, 1e-3);
}

TEST(a_point_off_the_globe_makes_nothing)
{
    assert_null(msi_geometry_point((msi_point){90.1, 0}));
    assert_null(msi_geometry_line(POINTS({0, 0}, {0, 181})));
    assert_null(msi_geometry_area(POINTS({0, 0}, {1, 1}, {NAN, 0})));
    assert_null(msi_geometry_area(NULL, 0));
    assert_null(msi_geometry_box((msi_box){10, 0, 5, 1}));
    assert_null(msi_geometry_circle((msi_point){0, 0}, -1));
}

TEST(too_few_places_make_a_simpler_kind)
{
    assert_geometry(msi_geometry_area(POINTS({1, 2}, {3, 4}, {3, 4}, {1, 2})),
                    "{type:LineString,coordinates:[[2,1],[4,3]]}");
    assert_geometry(msi_geometry_area(POINTS({5, 180}, {5, -180}, {5, 180})),
                    "{type:Point,coordinates:[180,5]}");
    assert_geometry(msi_geometry_circle((msi_point){54.175, 7.5}, 0),
                    "{type:Point,coordinates:[7.5,54.175]}");
    assert_geometry(msi_geometry_box((msi_box){1, 2, 3, 2}),
                    "{type:LineString,coordinates:[[2,1],[2,3]]}");
}

TEST(lines_and_areas_are_cut_at_the_180th_meridian)
{
    assert_geometry(
        msi_geometry_line(POINTS({40, 170}, {50, -170})),
        "{type:MultiLineString,coordinates:[[[170,40],[180,45]],[[-180,45],[-170,50]]]}");
    assert_geometry(msi_geometry_line(POINTS({40, 180}, {50, -170})),
                    "{type:LineString,coordinates:[[-180,40],[-170,50]]}");
    assert_geometry(
        msi_geometry_area(POINTS({40, 170}, {40, -170}, {50, -170}, {50, 170})),
        "{type:MultiPolygon,coordinates:[[[[180,50],[170,50],[170,40],[180,40],[180,50]]"
        "],[[[-180,40],[-170,40],[-170,50],[-180,50],[-180,40]]]]}");
    json_t *fork = msi_geometry_area(
        POINTS({0, 170}, {0, -170}, {1, -170}, {1, 175}, {2, 175}, {2, -170}, {3, -170}, {3, 170}));
    assert_int_equal(json_array_size(json_object_get(fork, "coordinates")), 3);
    assert_near(area_of(fork), 45, 1e-9);
    assert_false(holds(fork, 1.5, 180));
    json_decref(fork);
}

TEST(a_ring_may_go_round_or_through_a_pole)
{
    json_t *shapes[] = {
        msi_geometry_area(POINTS({80, 0}, {80, 120}, {80, -120})),
        msi_geometry_area(POINTS({80, 180}, {80, 90}, {80, 0}, {80, -90})),
        msi_geometry_area(POINTS({-80, 0}, {-80, 120}, {-80, -120})),
        msi_geometry_area(POINTS({70, 90}, {70, 180}, {70, -90}, {90, 0})),
        msi_geometry_area(POINTS({80, -180}, {80, 180}, {90, 180}, {90, -180})),
        msi_geometry_area(
            POINTS({80, -180}, {80, -60}, {80, 60}, {80, 180}, {90, 180}, {90, -180})),
    };
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        assert_near(area_of(shapes[i]), 3600, 1e-9);
        assert_true(holds(shapes[i], i == 2 ? -85 : 85, 150));
        assert_false(holds(shapes[i], 0, 150));
        json_decref(shapes[i]);
    }
}

/* Corners at whole degrees often fall on the meridian, and edges along it. */
TEST(an_area_is_the_same_at_any_longitude)
{
    rng random = {1};
    for (int trial = 0; trial < 400; trial++) {
        msi_point ring[12], moved[12];
        for (int i = 0; i < 12; i++) {
            double reach = 4 + rng_below(&random, 5), angle = (trial % 2 ? i : -i) * M_PI / 6;
            ring[i] = (msi_point){round(reach * sin(angle)), round(reach * cos(angle))};
            moved[i] = (msi_point){ring[i].lat, remainder(ring[i].lon + 173 + trial % 15, 360)};
        }
        json_t *plain = msi_geometry_area(ring, 12), *cut = msi_geometry_area(moved, 12);
        assert_near(area_of(cut), area_of(plain), 1e-5);
        for (int i = 0; i < 20; i++) {
            double lat = 16 * rng_uniform(&random) - 8, lon = 16 * rng_uniform(&random) - 8;
            assert_int_equal(holds(plain, lat, lon),
                             holds(cut, lat, remainder(lon + 173 + trial % 15, 360)));
        }
        json_decref(plain);
        json_decref(cut);
    }
}

TEST(a_ring_that_crosses_itself_stays_where_it_is)
{
    rng random = {2};
    for (int trial = 0; trial < 400; trial++) {
        msi_point ring[7];
        msi_box box;
        for (int i = 0; i < 7; i++)
            ring[i] =
                (msi_point){rng_below(&random, 9), remainder(176 + rng_below(&random, 9), 360)};
        json_t *area = msi_geometry_area(ring, 7);
        assert_true(msi_geometry_bounds(area, &box));
        assert_between(msi_box_width(box), 0, 8);
        for (int i = 0; i < 7; i++)
            assert_true(holds(area, ring[i].lat, ring[i].lon));
        json_decref(area);
    }
}

TEST(ships_within_the_margin_are_addressed_and_far_ones_are_not)
{
    rng random = {3};
    for (int trial = 0; trial < 600; trial++) {
        msi_point centre = awkward_point(&random), ring[5];
        double radius = 1 + 400 * rng_uniform(&random);
        double margin = trial % 2 ? 300 * rng_uniform(&random) : 0;
        for (int i = 0; i < 5; i++)
            ring[i] = sail(centre, radius, i * 2 * M_PI / 5);
        json_t *shape = trial % 3 == 0   ? msi_geometry_circle(centre, radius)
                        : trial % 3 == 1 ? msi_geometry_area(ring, 5)
                                         : msi_geometry_line(ring, 5);
        msi_address address = {0};
        assert_true(msi_geometry_address(shape, margin, &address, NULL));
        assert_true(trial % 3 == 2 || area_of(shape) > 0);
        for (int i = 0; i < 30; i++) {
            msi_point near = sail(centre, radius * rng_uniform(&random), 7 * rng_uniform(&random));
            msi_point from =
                trial % 3 == 0 || holds(shape, near.lat, near.lon) ? near : ring[i % 5];
            assert_true(reaches(&address, sail(from, margin, 7 * rng_uniform(&random))));
        }
        assert_false(reaches(&address, (msi_point){-centre.lat, remainder(centre.lon + 180, 360)}));
        if (fabs(centre.lat) < 60)
            assert_false(
                reaches(&address, (msi_point){centre.lat, remainder(centre.lon + 180, 360)}));
        json_decref(shape);
    }
}

TEST(many_parts_are_joined_until_they_fit_the_address)
{
    rng random = {4};
    for (size_t count = 10; count <= 1000; count *= 10) {
        msi_point points[1000];
        json_t *parts = json_array();
        for (size_t i = 0; i < count; i++) {
            points[i] = (msi_point){60 * rng_uniform(&random),
                                    remainder(150 + 60 * rng_uniform(&random), 360)};
            json_array_append_new(parts, msi_geometry_point(points[i]));
        }
        json_t *all = msi_geometry_merge(parts);
        msi_address address;
        assert_true(msi_address_parse("232001234", NULL, NULL, &address, NULL));
        assert_true(msi_geometry_address(all, 5, &address, NULL));
        assert_true(count > 10 || address.count == 11);
        address.recipients[0] = address.recipients[1];
        for (size_t i = 0; i < count; i++)
            assert_true(reaches(&address, sail(points[i], 5, (double)i)));
        assert_false(reaches(&address, (msi_point){30, 0}));
        json_decref(all);
    }
}

TEST(bounds_are_the_narrowest)
{
    static const msi_box boxes[] = {
        {1, 170, 2, -170}, {-5, -100, 5, 100}, {1, 10, 2, -10}, {-90, -180, 90, 180}};
    msi_box found;
    for (size_t i = 0; i < COUNT_OF(boxes); i++) {
        json_t *box = msi_geometry_box(boxes[i]);
        assert_true(msi_geometry_bounds(box, &found));
        assert_memory_equal(&found, &boxes[i], sizeof found);
        assert_near(area_of(box), msi_box_width(found) * (found.north - found.south), 1e-9);
        json_decref(box);
    }
    assert_false(msi_geometry_bounds(NULL, &found));
}

TEST(touching_goes_by_the_shape_not_its_bounds)
{
    json_t *line = msi_geometry_line(POINTS({0, 0}, {10, 10}));
    json_t *edge = msi_geometry_point((msi_point){5, -180}),
           *pole = msi_geometry_point((msi_point){90, 0});
    assert_true(msi_geometry_touches(line, (msi_box){4, 3, 5, 7}));
    assert_false(msi_geometry_touches(line, (msi_box){0, 6, 4, 10}));
    assert_true(msi_geometry_touches(line, (msi_box){0, 100, 4, 1}));
    assert_true(msi_geometry_touches(edge, (msi_box){0, 170, 10, 180}));
    assert_true(msi_geometry_touches(pole, (msi_box){80, 100, 90, 110}));
    assert_false(msi_geometry_touches(NULL, (msi_box){-90, -180, 90, 180}));
    json_decref(json_pack("[o,o,o]", line, edge, pole));
}

TEST(merging_drops_repeats_and_picks_the_type)
{
    json_t *a = msi_geometry_point((msi_point){1, 2}), *b = msi_geometry_point((msi_point){3, 4});
    assert_null(msi_geometry_merge(json_array()));
    assert_geometry(msi_geometry_merge(json_pack("[O,O]", a, a)), "{type:Point,coordinates:[2,1]}");
    assert_geometry(msi_geometry_merge(json_pack("[O,o,O]", a, b, a)),
                    "{type:MultiPoint,coordinates:[[2,1],[4,3]]}");
    assert_geometry(
        msi_geometry_merge(json_pack("[o,o]", a, msi_geometry_line(POINTS({0, 0}, {1, 1})))),
        "{type:GeometryCollection,geometries:[{type:Point,coordinates:[2,1]},"
        "{type:LineString,coordinates:[[0,0],[1,1]]}]}");
}

TEST(a_sketch_keeps_the_telling_points)
{
    msi_point points[101];
    for (int i = 0; i <= 100; i++)
        points[i] = (msi_point){i <= 30 ? i : 30 + (i % 2) * 0.01, i};
    json_t *line = msi_geometry_line(points, 101), *whole = msi_geometry_sketch(line, 101);
    json_t *circle = msi_geometry_circle((msi_point){0, 0}, 60),
           *rough = msi_geometry_sketch(circle, 17);
    assert_true(json_equal(line, whole));
    assert_geometry(msi_geometry_sketch(line, 3),
                    "{type:LineString,coordinates:[[0,0],[30,30],[100,30]]}");
    assert_between(area_of(rough), 0.95 * M_PI, M_PI);
    assert_in_range(json_array_size(json_array_get(json_object_get(rough, "coordinates"), 0)), 16,
                    17);
    assert_null(msi_geometry_sketch(NULL, 10));
    json_decref(json_pack("[o,o,o,o]", line, whole, circle, rough));
}

TEST(a_box_is_four_numbers_on_the_globe)
{
    static const char *const wrong[] = {"", "1,2,3", "1,2,3,4,5", "3,2,1,4", "1,2,91,4", "1,2,3,x"};
    msi_box box;
    sc_error err;
    assert_true(msi_box_parse(" -10.5, 170 ,20,-170", "bbox", &box, &err));
    assert_true(box.south == -10.5 && box.west == 170 && box.north == 20 && box.east == -170);
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        assert_false(msi_box_parse(wrong[i], "bbox", &box, &err));
        assert_string_equal(err.field, "bbox");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(distances_are_in_minutes_of_arc),
        cmocka_unit_test(a_point_off_the_globe_makes_nothing),
        cmocka_unit_test(too_few_places_make_a_simpler_kind),
        cmocka_unit_test(lines_and_areas_are_cut_at_the_180th_meridian),
        cmocka_unit_test(a_ring_may_go_round_or_through_a_pole),
        cmocka_unit_test(an_area_is_the_same_at_any_longitude),
        cmocka_unit_test(a_ring_that_crosses_itself_stays_where_it_is),
        cmocka_unit_test(ships_within_the_margin_are_addressed_and_far_ones_are_not),
        cmocka_unit_test(many_parts_are_joined_until_they_fit_the_address),
        cmocka_unit_test(bounds_are_the_narrowest),
        cmocka_unit_test(touching_goes_by_the_shape_not_its_bounds),
        cmocka_unit_test(merging_drops_repeats_and_picks_the_type),
        cmocka_unit_test(a_sketch_keeps_the_telling_points),
        cmocka_unit_test(a_box_is_four_numbers_on_the_globe),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
