#include "common/util/mem.h"
#include "proto/vdes/interleaver.h"
#include "proto/vdes/link.h"
#include "proto/vdes/puncture.h"
#include "tests/unit/support/test.h"

/* Tables 7 and 8, as printed. */
static const struct {
    int id, slots;
    double symbol_rate, guard_ms;
    size_t burst_symbols, channel_bits, padding, tail, coded_bits, block_bytes;
} PRINTED[] = {
    {1, 1, 9600, 0.83, 248, 394, 10, 0, 384, 48},
    {2, 2, 9600, 0.83, 504, 906, 10, 0, 896, 112},
    {3, 3, 9600, 0.83, 760, 1418, 10, 0, 1408, 176},
    {4, 3, 9600, 8, 691, 1280, 0, 11, 1269, 119},
    {5, 1, 9600, 0.83, 248, 394, 0, 10, 384, 36},
    {6, 2, 9600, 0.83, 504, 906, 0, 10, 896, 84},
    {7, 3, 9600, 0.83, 760, 1418, 0, 10, 1408, 132},
    {11, 1, 19200, 0.83, 496, 874, 0, 10, 864, 54},
    {12, 1, 19200, 0.83, 496, 1311, 3, 12, 1296, 121},
    {13, 1, 19200, 0.83, 496, 1748, 8, 12, 1728, 162},
    {14, 1, 38400, 0.83, 992, 1834, 30, 12, 1792, 112},
    {15, 1, 38400, 0.83, 992, 2751, 51, 12, 2688, 252},
    {16, 1, 38400, 0.83, 992, 3668, 72, 12, 3584, 336},
    {17, 1, 76800, 0.83, 1984, 3754, 0, 10, 3744, 234},
    {18, 1, 76800, 0.83, 1984, 5631, 243, 12, 5376, 504},
    {19, 1, 76800, 0.83, 1984, 7508, 8, 12, 7488, 702},
};

TEST(every_link_has_the_lengths_of_tables_7_and_8)
{
    for (size_t i = 0; i < COUNT_OF(PRINTED); i++) {
        const vdes_link *link = vdes_link_find(PRINTED[i].id, NULL);
        const vdes_channel *channel = link->channel;
        assert_int_equal(link->slots, PRINTED[i].slots);
        assert_near(channel->symbol_rate, PRINTED[i].symbol_rate, 0);
        assert_near(1e3 * channel->ramp_symbols / channel->symbol_rate, 0.417, 0.001);
        assert_near(1e3 * vdes_link_guard_symbols(link) / channel->symbol_rate, PRINTED[i].guard_ms,
                    0.025);
        assert_int_equal(vdes_link_symbols(link) + 2 * channel->ramp_symbols,
                         PRINTED[i].burst_symbols);
        assert_int_equal(vdes_link_channel_bits(link), PRINTED[i].channel_bits);
        assert_int_equal(vdes_link_payload_bytes(link) + 4, PRINTED[i].block_bytes);
        size_t sent = link->code ? vdes_puncture_places(link->code, NULL) : link->block_bits;
        assert_int_equal(sent, PRINTED[i].coded_bits + PRINTED[i].tail);
        assert_int_equal(vdes_link_channel_bits(link) - sent, PRINTED[i].padding);
        if (link->code)
            assert_int_equal(link->code->k1 * link->code->k2, link->block_bits);
        assert_true(vdes_link_symbols(link) <= VDES_MAX_SYMBOLS);
        assert_true(vdes_link_channel_bits(link) <= VDES_MAX_CHANNEL_BITS);
        assert_true(vdes_link_payload_bytes(link) <= VDES_MAX_PAYLOAD_BYTES);
    }
}

TEST(every_row_of_table_4_is_a_permutation_of_its_length)
{
    static const size_t LENGTHS[] = {952,  288,  672,  1056, 192,  448,  704,  432,
                                     972,  1296, 896,  2016, 2688, 1872, 4032, 5616,
                                     96,   736,  3120, 4544, 3788, 4776, 5456, 6032,
                                     5280, 5552, 5320, 5328, 312,  4280, 4160};
    for (int id = 4; id <= 34; id++) {
        const vdes_code *code = vdes_code_find(id);
        size_t length = LENGTHS[id - 4];
        assert_int_equal(code->k1 * code->k2, length);
        uint16_t order[6032];
        bool seen[6032] = {0};
        vdes_interleaver_fill(code, order);
        for (size_t n = 0; n < length; n++) {
            assert_true(order[n] < length && !seen[order[n]]);
            seen[order[n]] = true;
        }
    }
    assert_null(vdes_code_find(-1));
    assert_null(vdes_code_find(3));
    assert_null(vdes_code_find(35));
}

TEST(the_satellite_codes_have_the_lengths_of_tables_9_to_11)
{
    static const struct {
        int id;
        size_t coded_bits, tail;
    } BLOCKS[] = {{20, 384, 18},  {21, 1104, 8},   {22, 4680, 12}, {23, 6816, 12},  {24, 4546, 8},
                  {25, 9552, 10}, {26, 21824, 18}, {27, 12064, 8}, {28, 21120, 16}, {29, 22208, 12},
                  {32, 1248, 21}, {33, 12840, 15}, {34, 12480, 0}};
    for (size_t i = 0; i < COUNT_OF(BLOCKS); i++)
        assert_int_equal(vdes_puncture_places(vdes_code_find(BLOCKS[i].id), NULL),
                         BLOCKS[i].coded_bits + BLOCKS[i].tail);
}

TEST(a_repeated_tail_bit_is_sent_twice_in_a_row)
{
    vdes_code code = {.k1 = 2, .k2 = 1, .puncture = "2", .tail = "2"};
    const uint32_t start[] = {0, 1, 2, 5, 6, 7, 10, 11, 12, 12, 13, 14};
    uint32_t places[32];
    assert_int_equal(vdes_puncture_places(&code, places), 32);
    assert_memory_equal(places, start, sizeof start);
    assert_memory_equal(places + 28, ((uint32_t[]){45, 45, 46, 47}), 4 * sizeof *places);
}

TEST(other_ids_are_refused_with_the_reason)
{
    static const struct {
        int id;
        const char *reason;
    } CASES[] = {{-1, "not defined"}, {0, "not defined"}, {8, "reserved"},
                 {10, "reserved"},    {20, "VDE-SAT"},    {30, "no burst format"},
                 {34, "VDE-SAT"},     {35, "navigation"}, {39, "not defined"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        sc_error err;
        assert_null(vdes_link_find(CASES[i].id, &err));
        assert_contains(err.text, CASES[i].reason);
    }
}

TEST(channels_are_found_by_name)
{
    assert_ptr_equal(vdes_channel_find("ter50"), vdes_channel_get(VDES_TER50));
    assert_ptr_equal(vdes_channel_find("asm"), vdes_link_find(1, NULL)->channel);
    assert_null(vdes_channel_find("ter"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_link_has_the_lengths_of_tables_7_and_8),
        cmocka_unit_test(every_row_of_table_4_is_a_permutation_of_its_length),
        cmocka_unit_test(the_satellite_codes_have_the_lengths_of_tables_9_to_11),
        cmocka_unit_test(a_repeated_tail_bit_is_sent_twice_in_a_row),
        cmocka_unit_test(other_ids_are_refused_with_the_reason),
        cmocka_unit_test(channels_are_found_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
