#include <string.h>

#include "common/util/rng.h"
#include "common/util/text.h"
#include "proto/vdes/asm/message.h"
#include "proto/vdes/asm/node.h"
#include "tests/unit/support/test.h"

/* Worked out from the widths in Tables 20 and 25 to 31, apart from the code, for link 5. */
static const char *const BYTES[] = {
    "0528011b34081e0056a5c0000000000000000000000000000000000000000000",
    "1528011b3408200056a5c3000000000000000000000000000000005314ffe814",
    "2528011b3408200056a5c3000000000000000000000000000000000000000000",
    "3d28011b340ff6e5d4c0200056a5c30000000000000000000000005314ffe814",
    "4d28011b340ff6e5d4c0200056a5c30000000000000000000000000000000000",
    "5528011b340ff6e5d4c200289a00000000000000000000000000000000000000",
    "6528011b340807087788fe893fed40800056a5c3000000000000000000000000",
};

static asm_message example(int type)
{
    return (asm_message){.type = type,
                         .retransmit = type == 3 || type == 4,
                         .repeat = 2,
                         .session = 37,
                         .source = 2320001,
                         .destination = 0xFEDCBA98,
                         .east = 900,
                         .north = 30600,
                         .west = -1500,
                         .south = -150,
                         .nack_mask = 0x4005,
                         .cqi = 77,
                         .counter = 5,
                         .block = 3,
                         .increment = {20, 255, 129},
                         .slots = {3, 2, 1},
                         .bits = type ? 32 : 30,
                         .data = {0x00, 0x56, 0xA5, 0xC3}};
}

static vdes_packet packet_of(int type)
{
    vdes_packet packet = {.carrier = VDES_ASM1, .link = 5, .size = 32};
    assert_true(text_unhex(BYTES[type], packet.bytes, 32));
    return packet;
}

TEST(each_message_has_the_bytes_of_its_table)
{
    for (int type = 0; type < ASM_MESSAGE_TYPES; type++) {
        asm_message message = example(type);
        vdes_packet expected = packet_of(type), packet;
        asm_message_write(&message, asm_link_of(1), &packet);
        assert_int_equal(packet.size, 32);
        assert_memory_equal(packet.bytes, expected.bytes, 32);
        assert_true(asm_message_read(&expected, &message, NULL));
        assert_int_equal(message.west, type == ASM_GEOGRAPHIC ? -1500 : 0);
        asm_message_write(&message, asm_link_of(1), &packet);
        assert_memory_equal(packet.bytes, expected.bytes, 32);
    }
}

TEST(capacities_are_those_printed)
{
    static const size_t PRINTED[][7] = {
        {296, 808, 1320, 0, 200, 584, 968},   {240, 752, 1264, 808, 144, 528, 912},
        {280, 792, 1304, 848, 184, 568, 952}, {208, 720, 1232, 776, 112, 496, 880},
        {248, 760, 1272, 816, 152, 536, 920}, {0, 0, 0, 817, 153, 0, 0},
        {208, 720, 1232, 776, 112, 496, 880}};
    for (int type = 0; type < ASM_MESSAGE_TYPES; type++)
        for (int link = 1; link <= 7; link++)
            if (PRINTED[type][link - 1])
                assert_int_equal(asm_message_capacity(type, vdes_link_find(link, NULL)),
                                 PRINTED[type][link - 1] + (type == 0 || type == 5 ? 0 : 16));
}

TEST(increments_add_up_and_a_periodic_one_has_sixteen_bits)
{
    asm_message message = example(1);
    asm_span spans[ASM_ANNOUNCED];
    assert_int_equal(asm_message_reserves(&message, 1000, spans), 3);
    assert_int_equal(spans[2].slot, 1000 + 20 + 255 + 129);
    message = (asm_message){.increment = {0x34, 0xBC}, .slots = {0, 2}};
    assert_int_equal(asm_message_reserves(&message, 1000, spans), 1);
    assert_int_equal(spans[0].slot, 14500);
    assert_int_equal(spans[0].count, 2);
}

TEST(a_packet_is_described_or_its_fault_named)
{
    vdes_packet packet = packet_of(3);
    asm_summary summary;
    sc_error err;
    assert_true(asm_packet_describe(&packet, &summary, &err));
    assert_string_equal(summary.name, "scheduled addressed");
    assert_int_equal(summary.destination, 0xFEDCBA98);
    assert_true(summary.dac == 1 && summary.fi == 22 && summary.size == 4 && summary.block == 3);
    packet.bytes[10] = 129;
    assert_false(asm_packet_describe(&packet, &summary, &err));
    assert_contains(err.text, "129 bits, not from 16 to 128");
    packet.bytes[0] = 0x70;
    assert_false(asm_packet_describe(&packet, &summary, &err));
    assert_contains(err.text, "no ASM message 7");
    packet.size--;
    assert_false(asm_packet_describe(&packet, &summary, &err));
    assert_contains(err.text, "32 bytes, not 31");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_message_has_the_bytes_of_its_table),
        cmocka_unit_test(capacities_are_those_printed),
        cmocka_unit_test(increments_add_up_and_a_periodic_one_has_sixteen_bits),
        cmocka_unit_test(a_packet_is_described_or_its_fault_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
