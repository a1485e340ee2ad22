#include <math.h>
#include <string.h>

#include "common/dsp/noise.h"
#include "common/fec/crc.h"
#include "common/util/bits.h"
#include "common/util/rng.h"
#include "proto/vdes/coder.h"
#include "proto/vdes/mapping.h"
#include "tests/unit/support/test.h"

static uint8_t payload[VDES_MAX_PAYLOAD_BYTES + 1], decoded[VDES_MAX_PAYLOAD_BYTES];
static uint8_t bits[VDES_MAX_CHANNEL_BITS];
static float soft[VDES_MAX_CHANNEL_BITS];

/* The Es/N0 of Tables 7 and 8, rounded up. */
static double threshold_db(const vdes_link *link)
{
    if (!link->code)
        return 11;
    if (link->channel->kind == VDES_ASM)
        return 5.3;
    return (double[]){[VDES_QPSK] = 1, [VDES_8PSK] = 7.9, [VDES_16QAM] = 10.2}[link->modulation];
}

static void pass_through_noise(const vdes_link *link, double snr_db, uint64_t seed)
{
    float complex symbols[VDES_MAX_SYMBOLS];
    vdes_mapping_map(link->modulation, VDES_HEADER_SYMBOLS, bits, link->data_symbols, symbols);
    noise *source = noise_create(seed);
    noise_add(source, pow(10, -snr_db / 10), symbols, link->data_symbols);
    noise_destroy(source);
    vdes_mapping_demap(link->modulation, VDES_HEADER_SYMBOLS, symbols, link->data_symbols,
                       (float)pow(10, snr_db / 10), soft);
}

TEST(every_link_decodes_3_db_above_its_threshold_and_gives_nothing_far_below)
{
    rng random = {1};
    for (int id = 0; id < VDES_LINK_IDS; id++) {
        const vdes_link *link = vdes_link_find(id, NULL);
        if (!link)
            continue;
        vdes_coder *coder = vdes_coder_create(link);
        size_t limit = vdes_link_payload_bytes(link);
        for (size_t trial = 0; trial < 4; trial++) {
            size_t size = limit * trial / 3;
            rng_fill(&random, payload, limit);
            assert_true(vdes_coder_encode(coder, payload, size, bits, NULL));
            memset(payload + size, 0, limit - size);
            pass_through_noise(link, threshold_db(link) + 3, rng_next(&random));
            assert_in_range(vdes_coder_decode(coder, soft, 16, decoded), 1, 4);
            assert_memory_equal(decoded, payload, limit);
        }
        pass_through_noise(link, threshold_db(link) - 8, 1);
        assert_int_equal(vdes_coder_decode(coder, soft, 4, decoded), 0);
        assert_memory_equal(decoded, payload, limit);
        memset(soft, 0, sizeof soft);
        assert_int_equal(vdes_coder_decode(coder, soft, 2, decoded), 0);
        vdes_coder_destroy(coder);
    }
}

TEST(an_uncoded_burst_is_the_payload_its_crc_and_zeros_all_scrambled)
{
    vdes_coder *coder = vdes_coder_create(vdes_link_find(1, NULL));
    uint8_t block[50] = "123456789";
    assert_true(vdes_coder_encode(coder, block, 9, bits, NULL));
    vdes_coder_destroy(coder);
    size_t at = 352;
    bits_put(block, &at, 32, crc32_mpeg2(block, 44));
    uint8_t sequence[15 + 394] = {0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 1, 0, 0, 1}; /* cell 15 first */
    at = 0;
    for (size_t n = 0; n < 394; n++) {
        sequence[n + 15] = sequence[n] ^ sequence[n + 1];
        assert_int_equal(bits[n], bits_get(block, &at, 1) ^ sequence[n + 15]);
    }
}

TEST(a_payload_too_long_is_refused_with_the_limit)
{
    vdes_coder *coder = vdes_coder_create(vdes_link_find(19, NULL));
    sc_error err;
    assert_false(vdes_coder_encode(coder, payload, 699, bits, &err));
    assert_int_equal(err.kind, ERROR_TOO_LARGE);
    assert_contains(err.text, "at most 698");
    vdes_coder_destroy(coder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_link_decodes_3_db_above_its_threshold_and_gives_nothing_far_below),
        cmocka_unit_test(an_uncoded_burst_is_the_payload_its_crc_and_zeros_all_scrambled),
        cmocka_unit_test(a_payload_too_long_is_refused_with_the_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
