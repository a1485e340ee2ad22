#include "proto/navdat/phy/payload.h"
#include "tests/unit/support/test.h"

static navdat_cell_map layout;

TEST(pilots_are_those_of_table_3_ten_carriers_apart)
{
    const int table[] = {-1, 1,  -1, 1,  -1, 1, 1,  1,  -1, 1, 1, 1,
                         1,  -1, -1, -1, 1,  1, -1, -1, -1, 1, 1};
    const int counts[] = {3, 7, 12, 23};
    for (int b = 0; b < NAVDAT_BANDWIDTHS; b++) {
        navdat_cell_map_init(&layout, &NAVDAT_EDITION_1, b);
        for (int s = 1; s < NAVDAT_SYMBOLS; s++) {
            const int8_t *pilot = layout.pilot + s * layout.carriers;
            int found = 0, first = 0;
            for (int c = 0; c < layout.carriers && found < 23; c++) {
                if (!pilot[c])
                    continue;
                first = found ? first : c;
                assert_int_equal(c, first + 10 * found);
                assert_int_equal(pilot[c], table[found]);
                found++;
            }
            assert_int_equal(found, counts[b]);
            assert_int_equal(pilot[layout.edge], 0);
        }
    }
}

TEST(the_sync_symbol_has_the_unbroken_run_of_table_7)
{
    const char *from_carrier_minus_7 = "-+-+-++0+---+-----+---++--++++--++-+-+-+++-+-+-"
                                       "-----++-----+++++-+-++++-++++----+++--+++-+++-+";
    for (int b = 0; b < NAVDAT_BANDWIDTHS; b++) {
        navdat_cell_map_init(&layout, &NAVDAT_EDITION_1, b);
        for (int k = -7; k <= layout.edge && from_carrier_minus_7[k + 7]; k++)
            assert_int_equal("-0+"[layout.pilot[layout.edge + k] + 1], from_carrier_minus_7[k + 7]);
    }
}

TEST(every_cell_has_one_use_and_signalling_gets_what_the_data_leaves)
{
    const int left_over[] = {114, 161, 203, 310};
    for (int b = 0; b < NAVDAT_BANDWIDTHS; b++) {
        navdat_cell_map_init(&layout, &NAVDAT_EDITION_1, b);
        assert_int_equal(layout.carriers, navdat_mode_carriers((navdat_mode){.bandwidth = b}));
        assert_int_equal(layout.first[NAVDAT_STREAM_DATA], left_over[b]);
        int uses[NAVDAT_MAX_CELLS] = {0};
        for (int i = 0; i < layout.first[NAVDAT_STREAMS]; i++)
            uses[layout.order[i]]++;
        for (int cell = 0; cell < layout.cells; cell++)
            assert_int_equal(uses[cell] + (layout.pilot[cell] != 0),
                             cell % layout.carriers != layout.edge);
    }
}

TEST(the_data_fills_its_cells_at_the_rates_of_table_4)
{
    const int bits_per_second[] = {6360, 9560, 12760, 19160, 19160, 28760};
    for (int index = 0; index < NAVDAT_MODE_COUNT; index++) {
        navdat_mode mode = navdat_mode_at(index);
        navdat_cell_map_init(&layout, &NAVDAT_EDITION_1, mode.bandwidth);
        navdat_payload payload = navdat_payload_of(&layout, mode);
        assert_int_equal(payload.bytes, navdat_mode_frame_bytes(mode));
        assert_int_equal(payload.coded_bits, navdat_cell_map_count(&layout, NAVDAT_STREAM_DATA) *
                                                 navdat_qam_bits(mode.qam));
        if (mode.bandwidth == NAVDAT_BANDWIDTH_10)
            assert_int_equal((payload.bytes * 8 - 16) * 5 / 2, bits_per_second[index % 6]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pilots_are_those_of_table_3_ten_carriers_apart),
        cmocka_unit_test(the_sync_symbol_has_the_unbroken_run_of_table_7),
        cmocka_unit_test(every_cell_has_one_use_and_signalling_gets_what_the_data_leaves),
        cmocka_unit_test(the_data_fills_its_cells_at_the_rates_of_table_4),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
