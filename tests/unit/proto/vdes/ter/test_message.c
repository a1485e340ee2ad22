#include <string.h>

#include "common/util/mem.h"
#include "proto/vdes/ter/segment.h"
#include "proto/vdes/ter/status.h"
#include "tests/unit/support/test.h"

#define BYTES(text) (const uint8_t *)(text), sizeof(text) - 1
#define HI .payload = (const uint8_t *)"Hi", .size = 2
#define FROM_SHORE .source = 2470001, .destination = 247000001
#define SHORE "\x00\x25\xB0\x71"
#define SHIP "\x0E\xB8\xEB\xC1"

/* Worked out from Tables 34 to 39 and 47 to 49, field by field. */
/* clang-format off */
static const struct {
    vde_message message;
    const uint8_t *bytes;
    size_t size;
} KNOWN[] = {
    {{.type = 0, .interval = 300, .short_limit = 5, .status = 10},
     BYTES("\x00" "\x00\x08" "\x00" "\x01\x2C" "\x05" "\x0A")},
    {{.type = 4, FROM_SHORE, .data_channel = 15, .signalling_channel = 16, .link = 19, .delay = 1,
      .session = 7, .cqi = 100},
     BYTES("\x04" "\x00\x11" SHORE SHIP "\x0F" "\x10" "\x13" "\x01" "\x07" "\x64")},
    {{.type = 13, FROM_SHORE, .session = 7, .masks = {0x3001, 0x0004, 0x0200}, .cqi = 90, .acm = 3,
      .power = 1},
     BYTES("\x0D" "\x00\x15" SHORE SHIP "\x07" "\x30\x01" "\x00\x04" "\x02\x00" "\x5A" "\x03" "\x01")},
    {{.type = 74, FROM_SHORE, .session = 7, .count = 14, .number = 255, .more = 1, HI},
     BYTES("\x4A" "\x00\x11" SHORE "\x07" SHIP "\x0E" "\xFF" "\x01" "Hi")},
    {{.type = 75, FROM_SHORE, .session = 7, .count = 14, .place = 2, .number = 9, HI},
     BYTES("\x4B" "\x00\x11" SHORE "\x07" SHIP "\x0E" "\x02" "\x09" "Hi")},
    {{.type = 76, FROM_SHORE, .session = 7, .count = 3, .number = 12, .more = 1, HI},
     BYTES("\x4C" "\x00\x11" SHORE "\x07" SHIP "\x03" "\x0C" "\x01" "Hi")},
    {{.type = 90, .origin = 1, FROM_SHORE, .target = 2, .priority = 3, .capabilities = 1},
     BYTES("\x5A" "\x00\x18" "\x00\x00\x00\x01" SHORE SHIP "\x00\x00\x00\x02" "\x03"
           "\x00\x00\x00\x01")},
    {{.type = 92, FROM_SHORE, .session = 7, .retransmission = 2, HI},
     BYTES("\x5C" "\x00\x0F" SHORE "\x07" SHIP "\x02" "Hi")},
    {{.type = 93, .source = 2470001, .session = 7, HI},
     BYTES("\x5D" "\x00\x0E" SHORE "\x07" "\x00\x00\x00\x00" "Hi")},
};
/* clang-format on */

static vdes_packet packet_of(size_t known)
{
    vdes_packet packet = {.link = 17, .size = KNOWN[known].size};
    memcpy(packet.bytes, KNOWN[known].bytes, packet.size);
    return packet;
}

static vde_packet_verdict verdict_of(const vdes_packet *packet)
{
    vde_message messages[VDE_MAX_MESSAGES];
    size_t count;
    return vde_packet_read(packet, messages, &count);
}

TEST(each_message_is_written_and_read_as_its_table_says)
{
    for (size_t i = 0; i < COUNT_OF(KNOWN); i++) {
        vdes_packet packet = {.link = 17};
        assert_true(vde_packet_add(&packet, &KNOWN[i].message));
        assert_int_equal(packet.size, KNOWN[i].size);
        assert_memory_equal(packet.bytes, KNOWN[i].bytes, packet.size);
        vde_packet_pad(&packet);
        assert_int_equal(packet.size, 230);
        assert_int_equal(packet.bytes[KNOWN[i].size], 81);

        vde_message read[VDE_MAX_MESSAGES];
        size_t count;
        assert_int_equal(vde_packet_read(&packet, read, &count), VDE_PACKET_GOOD);
        assert_int_equal(count, 1);
        assert_memory_equal(read, &KNOWN[i].message,
                            offsetof(vde_message, more) + sizeof read->more);
        assert_int_equal(read->size, KNOWN[i].message.size);
    }
}

TEST(a_packet_holds_several_messages_with_either_padding)
{
    vdes_packet packet = packet_of(2);
    packet.bytes[packet.size++] = VDE_PADDING;
    assert_true(vde_packet_add(&packet, &KNOWN[1].message));
    packet.size = 230;
    vde_summary summary[VDE_MAX_SUMMARY];
    assert_int_equal(vde_packet_summarise(&packet, summary), 2);
    assert_string_equal(vde_message_name(summary[0].type), "acknowledgement");
    assert_int_equal(summary[0].data_channel, VDE_NO_CHANNEL);
    assert_int_equal(summary[1].source, 2470001);
    assert_int_equal(summary[1].destination, 247000001);
    assert_int_equal(summary[1].data_channel, 15);
    assert_false(vde_packet_add(&packet, &KNOWN[0].message));
    assert_null(vde_message_name(5));
}

TEST(every_cut_and_every_value_out_of_range_is_found)
{
    for (size_t i = 1; i < COUNT_OF(KNOWN); i++)
        for (vdes_packet packet = packet_of(i); packet.size-- > 0;)
            assert_int_equal(verdict_of(&packet), VDE_PACKET_CUT);
    /* Which message, which byte, and its new value. */
    static const uint8_t FAULTS[][3] = {{0, 4, 2},   {0, 6, 128}, {1, 0, 5},  {1, 2, 16},
                                        {1, 14, 0},  {2, 19, 4},  {3, 12, 0}, {3, 12, 15},
                                        {4, 13, 14}, {4, 13, 1},  {5, 14, 2}, {7, 1, 9}};
    for (size_t i = 0; i < COUNT_OF(FAULTS); i++) {
        vdes_packet packet = packet_of(FAULTS[i][0]);
        packet.bytes[FAULTS[i][1]] = FAULTS[i][2];
        assert_int_equal(verdict_of(&packet), VDE_PACKET_MALFORMED);
    }
}

TEST(a_segment_starts_as_table_52_says_and_holds_only_in_its_own_frame)
{
    vdes_packet packet = {.link = 17, .slot = 900};
    vde_segment sent = {0x123456789ABC, true, 70000, 300, BYTES("Hi")}, read;
    assert_true(vde_segment_add(&packet, KNOWN[3].message, &sent));
    assert_memory_equal(packet.bytes + 15,
                        "\x12\x34\x00\x10\x56\x78\x9A\xBC\x01\x11\x70\x00\x01\x2CHi", 16);
    vde_message message[VDE_MAX_MESSAGES];
    size_t count;
    assert_int_equal(vde_packet_read(&packet, message, &count), VDE_PACKET_GOOD);
    assert_true(vde_segment_read(message, 989, &read));
    assert_true(read.tag == sent.tag && read.acknowledged && read.offset == 300 && read.size == 2);
    assert_false(vde_segment_read(message, 990, &read));
    assert_false(vde_segment_read(message, 900 + 256 * 90, &read));
    message->source++;
    assert_false(vde_segment_read(message, 900, &read));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_message_is_written_and_read_as_its_table_says),
        cmocka_unit_test(a_packet_holds_several_messages_with_either_padding),
        cmocka_unit_test(every_cut_and_every_value_out_of_range_is_found),
        cmocka_unit_test(a_segment_starts_as_table_52_says_and_holds_only_in_its_own_frame),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
