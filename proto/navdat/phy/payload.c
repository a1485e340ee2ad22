#include "proto/navdat/phy/payload.h"

#include "common/fec/prbs.h"
#include "common/util/bits.h"

static bool coprime(int a, int b)
{
    while (b) {
        int rest = a % b;
        a = b;
        b = rest;
    }
    return a == 1;
}

navdat_payload navdat_payload_of(const navdat_cell_map *layout, navdat_mode mode)
{
    navdat_payload payload = {.code = layout->band->codes[mode.rate],
                              .codewords = navdat_qam_bits(mode.qam) / 2};
    payload.data_bits = ldpc_code_data_bits(payload.code);
    payload.length = ldpc_code_length(payload.code);
    payload.coded_bits = payload.codewords * payload.length;
    payload.bytes = payload.codewords * payload.data_bits / 8;
    /* Near the golden section, which keeps neighbours farthest apart. */
    payload.stride = payload.coded_bits * 382 / 1000;
    while (!coprime(payload.stride, payload.coded_bits))
        payload.stride++;
    return payload;
}

/* The coded bit that is sent after `position`. */
static int next_position(const navdat_payload *payload, int position)
{
    position += payload->stride;
    return position < payload->coded_bits ? position : position - payload->coded_bits;
}

void navdat_payload_encode(const navdat_payload *payload, const uint8_t *bytes, uint8_t *sent)
{
    uint8_t data[NAVDAT_MAX_CODED_BITS] = {0}, coded[NAVDAT_MAX_CODED_BITS] = {0};
    size_t position = 0;
    for (int i = 0; i < payload->bytes * 8; i++)
        data[i] = bits_get(bytes, &position, 1);
    prbs_scramble(PRBS_9, data, payload->codewords * payload->data_bits);
    for (int w = 0; w < payload->codewords; w++)
        ldpc_code_encode(payload->code, data + w * payload->data_bits, coded + w * payload->length);
    for (int i = 0, at = 0; i < payload->coded_bits; i++, at = next_position(payload, at))
        sent[i] = coded[at];
}

void navdat_payload_deinterleave(const navdat_payload *payload, const float *sent, float *coded)
{
    for (int i = 0, at = 0; i < payload->coded_bits; i++, at = next_position(payload, at))
        coded[at] = sent[i];
}

void navdat_payload_interleave(const navdat_payload *payload, const float *coded, float *sent)
{
    for (int i = 0, at = 0; i < payload->coded_bits; i++, at = next_position(payload, at))
        sent[i] = coded[at];
}

void navdat_payload_extract(const navdat_payload *payload, const float *coded, uint8_t *bytes)
{
    uint8_t data[NAVDAT_MAX_CODED_BITS] = {0};
    for (int w = 0; w < payload->codewords; w++)
        for (int i = 0; i < payload->data_bits; i++)
            data[w * payload->data_bits + i] = coded[w * payload->length + i] < 0;
    prbs_scramble(PRBS_9, data, payload->bytes * 8);
    size_t position = 0;
    for (int i = 0; i < payload->bytes * 8; i++)
        bits_put(bytes, &position, 1, data[i]);
}
