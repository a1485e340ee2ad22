#include "tests/unit/support/test.h"

#include <string.h>

#include "common/fec/crc.h"
#include "proto/navdat/packet.h"

/* M.2010-1 Annex 4, 5.1: length 000000001001, toggle 1, first 1, last 0, ID 1010101001,
 * padding 0, reserved 000000. The CRCs here come from Python's binascii.crc_hqx, inverted. */
static const uint8_t PLAIN[] = {0x00, 0x9D, 0x54, 0x80, 'a', 'b', 'c', 0x52, 0x0C};

TEST(has_the_fields_of_the_clause)
{
    uint8_t out[sizeof PLAIN];
    navdat_packet packet = {0x2A9, true, true, false, (const uint8_t *)"abc", 3}, back;
    assert_int_equal(navdat_packet_encode(&packet, out), sizeof PLAIN);
    assert_memory_equal(out, PLAIN, sizeof PLAIN);
    assert_int_equal(navdat_packet_decode(PLAIN, sizeof PLAIN, &back), sizeof PLAIN);
    assert_true(back.id == 0x2A9 && back.toggle && back.first && !back.last && back.size == 3);
    assert_memory_equal(back.data, "abc", 3);
}

TEST(reads_the_useful_bytes_of_a_padded_packet)
{
    uint8_t padded[] = {0x00, 0xB6, 0x00, 0xC0, 0x00, 0x02, 'h', 'i', 0x00, 0x0C, 0x3B};
    navdat_packet packet;
    assert_int_equal(navdat_packet_decode(padded, sizeof padded, &packet), sizeof padded);
    assert_int_equal(packet.size, 2);
    assert_memory_equal(packet.data, "hi", 2);
    padded[5] = 4;
    crc16_drm_append(padded, sizeof padded - 2);
    assert_int_equal(navdat_packet_decode(padded, sizeof padded, &packet), 0);
}

TEST(pads_with_a_packet_or_with_zeros)
{
    const uint8_t expected[] = {0x00, 0xA7, 0xFF, 0xC0, 0, 0, 0, 0, 0x75, 0x8D};
    uint8_t out[sizeof expected];
    navdat_packet_pad(out, sizeof out);
    assert_memory_equal(out, expected, sizeof expected);
    assert_false(navdat_packet_is_fill(out, 7));
    navdat_packet_pad(out, 7);
    assert_true(navdat_packet_is_fill(out, 7));
}

TEST(refuses_every_cut_and_every_changed_bit)
{
    navdat_packet packet;
    for (size_t size = 0; size < sizeof PLAIN; size++)
        assert_int_equal(navdat_packet_decode(PLAIN, size, &packet), 0);
    for (size_t bit = 0; bit < 8 * sizeof PLAIN; bit++) {
        uint8_t damaged[sizeof PLAIN];
        memcpy(damaged, PLAIN, sizeof PLAIN);
        damaged[bit / 8] ^= 1 << bit % 8;
        assert_int_equal(navdat_packet_decode(damaged, sizeof damaged, &packet), 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(has_the_fields_of_the_clause),
        cmocka_unit_test(reads_the_useful_bytes_of_a_padded_packet),
        cmocka_unit_test(pads_with_a_packet_or_with_zeros),
        cmocka_unit_test(refuses_every_cut_and_every_changed_bit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
