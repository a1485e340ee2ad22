#include <math.h>
#include <string.h>

#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/vdes/burst.h"
#include "proto/vdes/coder.h"
#include "proto/vdes/link_id.h"
#include "proto/vdes/mapping.h"
#include "tests/unit/proto/vdes/vectors.h"
#include "tests/unit/support/test.h"

static const uint32_t TABLE_3[VDES_LINK_IDS] = {
    0xC2E28E4F, 0xC6E2F1B0, 0xCA9D8EB0, 0xCE9DF14F, 0xD1ED0140, 0xD5ED7EBF, 0xD99201BF, 0xDD927E40,
    0xE151BD7C, 0xE551C283, 0xE92EBD83, 0xED2EC27C, 0xF25E3273, 0xF65E4D8C, 0xFA21328C, 0xFE214D73,
    0x83375B1A, 0x873724E5, 0x8B485BE5, 0x8F48241A, 0x9038D415, 0x9438ABEA, 0x9847D4EA, 0x9C47AB15,
    0xA0846829, 0xA48417D6, 0xA8FB68D6, 0xACFB1729, 0xB38BE726, 0xB78B98D9, 0xBBF4E7D9, 0xBFF49826,
    0x400B67D9, 0x440B1826, 0x48746726, 0x4C7418D9, 0x5304E8D6, 0x57049729, 0x5B7BE829, 0x5F7B97D6,
    0x63B854EA, 0x67B82B15, 0x6BC75415, 0x6FC72BEA, 0x70B7DBE5, 0x74B7A41A, 0x78C8DB1A, 0x7CC8A4E5,
    0x01DEB28C, 0x05DECD73, 0x09A1B273, 0x0DA1CD8C, 0x12D13D83, 0x16D1427C, 0x1AAE3D7C, 0x1EAE4283,
    0x226D81BF, 0x266DFE40, 0x2A128140, 0x2E12FEBF, 0x31620EB0, 0x3562714F, 0x391D0E4F, 0x3D1D71B0,
};

static float complex symbol_of(char code)
{
    if (code < 'a')
        return cexpf(I * (float)M_PI_4 * (float)(code - '0'));
    int column = (code - 'a') / 4, row = (code - 'a') % 4;
    return ((float)(2 * column - 3) + (float)(2 * row - 3) * I) / sqrtf(10);
}

static int bit_of(const char *hex, size_t n)
{
    char digit = hex[n / 4];
    return (digit < 'a' ? digit - '0' : digit - 'a' + 10) >> (3 - n % 4) & 1;
}

TEST(every_link_id_word_is_that_of_table_3)
{
    for (int id = 0; id < VDES_LINK_IDS; id++)
        assert_int_equal(vdes_link_id_word(id), TABLE_3[id]);
}

TEST(the_vectors_come_out_bit_for_bit_and_symbol_for_symbol)
{
    for (size_t v = 0; v < COUNT_OF(VECTORS); v++) {
        const vdes_link *link = vdes_link_find(VECTORS[v].link, NULL);
        uint8_t payload[VDES_MAX_PAYLOAD_BYTES], bits[VDES_MAX_CHANNEL_BITS];
        float complex symbols[VDES_MAX_SYMBOLS];
        assert_true(text_unhex(VECTORS[v].payload, payload, vdes_link_payload_bytes(link)));
        vdes_coder *coder = vdes_coder_create(link);
        assert_true(vdes_coder_encode(coder, payload, vdes_link_payload_bytes(link), bits, NULL));
        vdes_coder_destroy(coder);
        assert_int_equal(strlen(VECTORS[v].bits), (vdes_link_channel_bits(link) + 3) / 4);
        for (size_t n = 0; n < vdes_link_channel_bits(link); n++)
            assert_int_equal(bits[n], bit_of(VECTORS[v].bits, n));
        vdes_burst_symbols(link, bits, symbols);
        assert_int_equal(strlen(VECTORS[v].symbols), vdes_link_symbols(link));
        for (size_t n = 0; n < vdes_link_symbols(link); n++)
            assert_near(cabsf(symbols[n] - symbol_of(VECTORS[v].symbols[n])), 0, 1e-5);
    }
}

TEST(the_vectors_symbols_decode_to_their_payloads)
{
    for (size_t v = 0; v < COUNT_OF(VECTORS); v++) {
        const vdes_link *link = vdes_link_find(VECTORS[v].link, NULL);
        float complex data[VDES_MAX_SYMBOLS];
        for (size_t n = 0; n < link->data_symbols; n++)
            data[n] = symbol_of(VECTORS[v].symbols[VDES_HEADER_SYMBOLS + n]);
        float soft[VDES_MAX_CHANNEL_BITS];
        vdes_mapping_demap(link->modulation, VDES_HEADER_SYMBOLS, data, link->data_symbols, 10,
                           soft);
        uint8_t payload[VDES_MAX_PAYLOAD_BYTES];
        vdes_coder *coder = vdes_coder_create(link);
        assert_int_equal(vdes_coder_decode(coder, soft, 8, payload), 1);
        vdes_coder_destroy(coder);
        char hex[2 * VDES_MAX_PAYLOAD_BYTES + 1];
        text_hex(payload, vdes_link_payload_bytes(link), hex);
        assert_string_equal(hex, VECTORS[v].payload);
    }
}

TEST(link_4_has_the_satellite_sync_word)
{
    const char *word = "010001010010010000000110011";
    float complex symbols[VDES_SYNC_SYMBOLS];
    vdes_burst_sync(vdes_link_find(4, NULL)->sync, symbols);
    for (size_t n = 0; n < VDES_SYNC_SYMBOLS; n++) {
        float complex one = symbol_of(n % 2 ? '0' : '1');
        assert_near(cabsf(symbols[n] - (word[n] == '1' ? one : -one)), 0, 1e-5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_link_id_word_is_that_of_table_3),
        cmocka_unit_test(the_vectors_come_out_bit_for_bit_and_symbol_for_symbol),
        cmocka_unit_test(the_vectors_symbols_decode_to_their_payloads),
        cmocka_unit_test(link_4_has_the_satellite_sync_word),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
