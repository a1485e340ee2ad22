#include <string.h>

#include "common/util/rng.h"
#include "common/util/text.h"
#include "proto/vdes/ter/board.h"
#include "tests/unit/support/test.h"

/* Worked out from Tables 41, 42, 45 and 46. A run is three hexadecimal digits. */
#define DATA "60e801"
static const char PAYLOAD[] =
    "3000000005a00f02"                    /* start, lifetime, TDMA frame, two channels */
    "005045007f082082082"                 /* 1284 of 100 kHz, with 2 runs in each TDMA channel */
    "00320c" DATA DATA DATA DATA DATA "0" /* an even count of runs is padded */
    "018ec5007f342082082"                 /* 2284, with 13 runs in the first */
    "003201401201401201401201401201401201401" DATA DATA DATA DATA DATA /* an odd count */
    "0000007ffffffff00008"; /* a reserved byte; east 1, north -1, west -2, south 2 */

enum {
    SIGNED_BYTES = 90,
    SIZE = SIGNED_BYTES + 64,
    MMSI = 0x00986f71,
};

static vde_board board;
static uint8_t payload[VDE_BOARD_MAX_BYTES];

static void make_payload(void)
{
    vde_board_default(&board);
    board.start = 0x30000000;
    board.lifetime = 1440;
    board.area = (vde_area){1, -1, -2, 2};
    assert_int_equal(vde_board_encode(&board, payload), SIZE);
}

TEST(the_payload_is_that_of_the_tables)
{
    make_payload();
    uint8_t expected[SIZE] = {0};
    assert_true(text_unhex(PAYLOAD, expected, SIGNED_BYTES));
    assert_memory_equal(payload, expected, SIZE);
    vde_board read;
    assert_true(vde_board_decode(expected, SIZE, &read, NULL));
    assert_int_equal(read.start, 0x30000000);
    assert_int_equal(read.lifetime, 1440);
    assert_memory_equal(&read.area, &board.area, sizeof read.area);
    assert_memory_equal(read.map.channels, board.map.channels, sizeof read.map.channels);
}

TEST(the_default_maps_are_figures_23_to_26)
{
    static const struct {
        int slot;
        uint8_t lower, lower_function, upper, upper_function;
    } CELLS[] = {
        {0, 0, VDE_BBSC, 12, VDE_BBSC}, {12, 0, VDE_BBSC, 12, VDE_BBSC},
        {18, 1, VDE_RAC, 13, VDE_RAC},  {24, 1, VDE_RAC, 14, VDE_ASC},
        {78, 1, VDE_RAC, 13, VDE_RAC},  {84, 1, VDE_RAC, 14, VDE_ASC},
        {1, 2, VDE_DC, 15, VDE_DC},     {85, 3, VDE_DSCH, 16, VDE_DSCH},
        {81, 6, VDE_DC, 19, VDE_DC},    {102, 0, VDE_BBSC, 12, VDE_BBSC},
        {2243, 10, VDE_DC, 23, VDE_DC}, {2249, 11, VDE_DSCH, 24, VDE_DSCH},
    };
    vde_board_default(&board);
    for (size_t i = 0; i < sizeof CELLS / sizeof *CELLS; i++) {
        int64_t slot = INT64_C(2250) * 30000000 + CELLS[i].slot;
        assert_int_equal(vde_slot_map_channel(&board.map, VDES_LOWER, slot), CELLS[i].lower);
        assert_int_equal(vde_slot_map_channel(&board.map, VDES_UPPER, slot), CELLS[i].upper);
        assert_int_equal(vde_slot_map_function(&board.map, VDES_LOWER, slot),
                         CELLS[i].lower_function);
        assert_int_equal(vde_slot_map_function(&board.map, VDES_UPPER, slot),
                         CELLS[i].upper_function);
    }
}

TEST(a_run_of_zero_comes_once)
{
    vde_layout_default(&board.layout);
    board.layout.runs[0].repeat = 0;
    vde_slot_map_build(&board.map, &board.layout);
    for (int slot = 0; slot < 2250; slot += 6)
        assert_int_equal(vde_slot_map_function(&board.map, VDES_LOWER, slot),
                         slot ? VDE_RAC : VDE_BBSC);
}

TEST(pairs_are_simplex_or_duplex)
{
    vde_board_default(&board);
    vde_allocatable pairs[VDE_MAX_PAIRS];
    assert_int_equal(vde_slot_map_pairs(&board.map, false, pairs), 10);
    assert_memory_equal(&pairs[0], (&(vde_allocatable){15, 16, true, false}), sizeof *pairs);
    assert_memory_equal(&pairs[9], (&(vde_allocatable){10, 11, false, true}), sizeof *pairs);
    assert_int_equal(vde_slot_map_pairs(&board.map, true, pairs), 10);
    assert_memory_equal(&pairs[0], (&(vde_allocatable){15, 3, true, false}), sizeof *pairs);
    assert_memory_equal(&pairs[9], (&(vde_allocatable){10, 24, false, true}), sizeof *pairs);
    board.map.legs[VDES_UPPER].ships_transmit = false;
    assert_int_equal(vde_slot_map_pairs(&board.map, false, pairs), 5);
    assert_memory_equal(&pairs[0], (&(vde_allocatable){2, 3, true, true}), sizeof *pairs);
}

TEST(a_changed_byte_or_another_key_fails_the_signature)
{
    make_payload();
    ecdsa_key key, other;
    ecdsa_key_generate(&key);
    ecdsa_key_generate(&other);
    vde_board_sign(payload, SIZE, &key);
    assert_true(vde_board_verify(payload, SIZE, key.point));
    assert_false(vde_board_verify(payload, SIZE, other.point));
    for (size_t i = 0; i < SIZE; i += SIGNED_BYTES - 1) {
        payload[i] ^= 1;
        assert_false(vde_board_verify(payload, SIZE, key.point));
        payload[i] ^= 1;
    }
}

TEST(fragments_are_those_of_tables_40_43_and_44)
{
    static const char *const HEADERS[] = {"14003200986f7107010204", "15003200986f7107010202",
                                          "15003200986f7107010203", "16003000986f7107010204"};
    make_payload();
    assert_int_equal(vde_board_fragment_count(SIZE), 4);
    for (size_t i = 0; i < 4; i++) {
        uint8_t message[VDE_BOARD_MESSAGE_BYTES], header[11];
        size_t size =
            vde_board_fragment(&(vde_board_edition){7, 258, payload, SIZE}, MMSI, i, message);
        assert_true(text_unhex(HEADERS[i], header, sizeof header));
        assert_int_equal(size, header[2]);
        assert_memory_equal(message, header, sizeof header);
        assert_memory_equal(message + 11, payload + 39 * i, size - 11);
    }
}

static vde_board_progress hear(vde_board_assembly *assembly, uint16_t version, size_t index,
                               vde_board_edition *whole)
{
    uint8_t message[VDE_BOARD_MESSAGE_BYTES];
    size_t size =
        vde_board_fragment(&(vde_board_edition){7, version, payload, SIZE}, MMSI, index, message);
    assert_int_equal(vde_board_assemble(assembly, message, size - 1, whole), VDE_BOARD_MALFORMED);
    return vde_board_assemble(assembly, message, size, whole);
}

TEST(fragments_come_together_in_any_order_but_not_across_versions)
{
    make_payload();
    rng random = {5};
    vde_board_assembly assembly = {0};
    vde_board_edition whole = {0};
    for (uint16_t version = 1; version < 100; version++) {
        assert_int_equal(hear(&assembly, 0, version % 4, &whole), VDE_BOARD_PARTIAL);
        for (unsigned heard = 0; heard != 15;) {
            size_t index = rng_next(&random) % 4;
            heard |= 1u << index;
            assert_int_equal(hear(&assembly, version, index, &whole),
                             heard == 15 ? VDE_BOARD_WHOLE : VDE_BOARD_PARTIAL);
        }
        assert_int_equal(whole.version, version);
        assert_int_equal(whole.size, SIZE);
        assert_memory_equal(whole.payload, payload, SIZE);
    }
}

TEST(a_damaged_payload_is_refused_or_keeps_its_size)
{
    rng random = {6};
    for (int trial = 0; trial < 2000; trial++) {
        make_payload();
        size_t size = trial % 2 ? SIZE : rng_next(&random) % (VDE_BOARD_MAX_BYTES + 1);
        payload[rng_next(&random) % SIGNED_BYTES] = (uint8_t)rng_next(&random);
        sc_error err = {0};
        if (vde_board_decode(payload, size, &board, &err))
            assert_int_equal(vde_board_size(&board), size);
        else
            assert_contains(err.text, "the bulletin board");
    }
}

TEST(a_board_is_used_from_the_frame_after_its_start)
{
    const int64_t year_2000 = INT64_C(946684800) / 60 * 2250;
    board.start = 61;
    board.lifetime = 3;
    assert_false(vde_board_is_valid(&board, year_2000 + 4499));
    assert_true(vde_board_is_valid(&board, year_2000 + 4500));
    assert_true(vde_board_is_valid(&board, year_2000 + 8999));
    assert_false(vde_board_is_valid(&board, year_2000 + 9000));
    assert_int_equal(vde_board_start_for(year_2000 + 4600), 60);
}

static vde_area area_of(int west, int east, int south, int north)
{
    return (vde_area){east * 600, north * 600, west * 600, south * 600};
}

TEST(areas_may_cross_the_180th_meridian)
{
    vde_area across = area_of(178, -179, -20, -16), east = area_of(-180, -170, -17, 0);
    vde_area beside = area_of(-179, 178, -20, -16), above = area_of(178, -179, -16, 0);
    assert_true(vde_area_contains(&across, -18, 179) && vde_area_contains(&across, -18, -179.5));
    assert_true(vde_area_contains(&across, -16, -180) && vde_area_contains(&east, -1, 180));
    assert_false(vde_area_contains(&across, -18, 0) || vde_area_contains(&across, -15, 179));
    assert_true(vde_area_overlaps(&across, &east) && vde_area_overlaps(&east, &across));
    assert_false(vde_area_overlaps(&across, &beside) || vde_area_overlaps(&across, &above));
    vde_board_default(&board);
    assert_false(vde_area_contains(&board.area, 91, 181));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_payload_is_that_of_the_tables),
        cmocka_unit_test(the_default_maps_are_figures_23_to_26),
        cmocka_unit_test(a_run_of_zero_comes_once),
        cmocka_unit_test(pairs_are_simplex_or_duplex),
        cmocka_unit_test(a_changed_byte_or_another_key_fails_the_signature),
        cmocka_unit_test(fragments_are_those_of_tables_40_43_and_44),
        cmocka_unit_test(fragments_come_together_in_any_order_but_not_across_versions),
        cmocka_unit_test(a_damaged_payload_is_refused_or_keeps_its_size),
        cmocka_unit_test(a_board_is_used_from_the_frame_after_its_start),
        cmocka_unit_test(areas_may_cross_the_180th_meridian),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
