#include "proto/vdes/coder.h"

#include <string.h>

#include "common/fec/crc.h"
#include "common/fec/turbo.h"
#include "common/util/bits.h"
#include "common/util/mem.h"
#include "proto/vdes/interleaver.h"
#include "proto/vdes/puncture.h"

struct vdes_coder {
    const vdes_link *link;
    uint8_t *scrambler; /* one for each channel bit */
    uint8_t *block;     /* the payload and its CRC, one bit to a byte */
    uint8_t *packed;    /* the same, eight to a byte */
    /* The rest is for coded links. */
    turbo_code turbo;
    uint16_t *order;
    uint32_t *places; /* in the word, of each channel bit before the padding */
    size_t sent;
    uint8_t *word;
    float *soft_word;
    turbo_decoder *decoder;
};

/* 1.2.6. Bit 0 is cell 1, so the cells start as 100101010000000. */
static void fill_scrambler(uint8_t *bits, size_t count)
{
    unsigned cells = 0x00A9;
    for (size_t i = 0; i < count; i++) {
        bits[i] = (cells >> 13 ^ cells >> 14) & 1;
        cells = cells << 1 | bits[i];
    }
}

static void prepare_turbo(vdes_coder *coder, const vdes_code *code)
{
    size_t bits = coder->link->block_bits;
    coder->order = mem_alloc(bits, sizeof *coder->order);
    vdes_interleaver_fill(code, coder->order);
    coder->turbo = (turbo_code){bits, coder->order};
    coder->places = mem_alloc(vdes_puncture_places(code, NULL), sizeof *coder->places);
    coder->sent = vdes_puncture_places(code, coder->places);
    coder->word = mem_alloc(turbo_word_size(&coder->turbo), 1);
    coder->soft_word = mem_alloc(turbo_word_size(&coder->turbo), sizeof *coder->soft_word);
    coder->decoder = turbo_decoder_create(bits);
}

vdes_coder *vdes_coder_create(const vdes_link *link)
{
    vdes_coder *coder = mem_alloc(1, sizeof *coder);
    coder->link = link;
    coder->scrambler = mem_alloc(vdes_link_channel_bits(link), 1);
    fill_scrambler(coder->scrambler, vdes_link_channel_bits(link));
    coder->block = mem_alloc(link->block_bits, 1);
    coder->packed = mem_alloc((link->block_bits + 7) / 8, 1);
    if (link->code)
        prepare_turbo(coder, link->code);
    return coder;
}

void vdes_coder_destroy(vdes_coder *coder)
{
    if (!coder)
        return;
    turbo_decoder_destroy(coder->decoder);
    free(coder->soft_word);
    free(coder->word);
    free(coder->places);
    free(coder->order);
    free(coder->packed);
    free(coder->block);
    free(coder->scrambler);
    free(coder);
}

/* 1.2.5: the CRC ends the block, and covers the zero fill. */
static void fill_block(vdes_coder *coder, const uint8_t *payload, size_t size)
{
    size_t count = coder->link->block_bits, at = count - VDES_CRC_BITS;
    memset(coder->packed, 0, (count + 7) / 8);
    if (size)
        memcpy(coder->packed, payload, size);
    uint32_t crc = crc_bits(CRC32_MPEG2, coder->packed, at);
    bits_put(coder->packed, &at, VDES_CRC_BITS, crc);
    for (size_t i = 0; i < count; i++)
        coder->block[i] = coder->packed[i / 8] >> (7 - i % 8) & 1;
}

bool vdes_coder_encode(vdes_coder *coder, const uint8_t *payload, size_t size, uint8_t *bits,
                       sc_error *err)
{
    const vdes_link *link = coder->link;
    if (!vdes_link_check_payload(link, size, err))
        return false;
    fill_block(coder, payload, size);
    memcpy(bits, coder->scrambler, vdes_link_channel_bits(link)); /* zeros, scrambled */
    if (link->code) {
        turbo_encode(&coder->turbo, coder->block, coder->word);
        for (size_t i = 0; i < coder->sent; i++)
            bits[i] ^= coder->word[coder->places[i]];
    } else {
        for (size_t i = 0; i < link->block_bits; i++)
            bits[i] ^= coder->block[i];
    }
    return true;
}

/* A turbo_check. It leaves the bits in `packed`. */
static bool crc_holds(void *context, const uint8_t *bits, size_t count)
{
    vdes_coder *coder = context;
    memset(coder->packed, 0, (count + 7) / 8);
    for (size_t i = 0; i < count; i++)
        coder->packed[i / 8] |= (uint8_t)(bits[i] << (7 - i % 8));
    return crc_bits(CRC32_MPEG2, coder->packed, count) == 0;
}

static float descramble(const vdes_coder *coder, const float *soft, size_t i)
{
    return soft[i] * (float)(1 - 2 * coder->scrambler[i]);
}

static int decode_plain(vdes_coder *coder, const float *soft)
{
    for (size_t i = 0; i < coder->link->block_bits; i++)
        coder->block[i] = descramble(coder, soft, i) < 0;
    return crc_holds(coder, coder->block, coder->link->block_bits);
}

static int decode_turbo(vdes_coder *coder, const float *soft, int max_iterations)
{
    memset(coder->soft_word, 0, turbo_word_size(&coder->turbo) * sizeof *coder->soft_word);
    for (size_t i = 0; i < coder->sent; i++)
        coder->soft_word[coder->places[i]] += descramble(coder, soft, i);
    return turbo_decoder_execute(coder->decoder, &coder->turbo, coder->soft_word, max_iterations,
                                 crc_holds, coder, coder->block);
}

int vdes_coder_decode(vdes_coder *coder, const float *soft, int max_iterations, uint8_t *payload)
{
    int iterations =
        coder->link->code ? decode_turbo(coder, soft, max_iterations) : decode_plain(coder, soft);
    if (iterations)
        memcpy(payload, coder->packed, vdes_link_payload_bytes(coder->link));
    return iterations;
}
