#include "proto/navdat/phy/signalling.h"

#include <math.h>
#include <string.h>

#include "common/fec/crc.h"
#include "common/fec/osd.h"
#include "common/fec/prbs.h"
#include "common/fec/reed_solomon.h"
#include "common/util/bits.h"
#include "common/util/mem.h"

enum {
    CRC_BITS = 8,
    MIS_SYMBOLS = 4,
    MIS_DATA_SYMBOLS = 2,
    MIS_CODED_BITS = MIS_SYMBOLS * REED_SOLOMON_SYMBOL_BITS,
    TIS_SYMBOLS = 29,
    TIS_DATA_SYMBOLS = 9,
    TIS_BITS = TIS_DATA_SYMBOLS * REED_SOLOMON_SYMBOL_BITS,
    TIS_CODED_BITS = TIS_SYMBOLS * REED_SOLOMON_SYMBOL_BITS,
    MAX_STREAM_BITS = 4 * 310, /* all the cells that the data leaves, at 16-QAM */
};

/* The best TIS codeword is contradicted by about 0.13 of pure noise, and by 0.03 of a signal that
 * is just strong enough for its data. */
#define MAX_CONTRADICTION 0.085f

typedef enum {
    BANDWIDTH,
    TIS_QAM,
    DATA_QAM,
    RATE,
    TRANSMITTER,
    HOUR,
    MINUTE,
    DURATION,
    RESERVED,
    FIELDS,
} field_name;

typedef struct {
    field_name name;
    unsigned width; /* 0 ends a list */
} field;

/* Annex 4, 3.1 with Tables 8 to 10, and 4.1 with Tables 11 to 13. A CRC follows each. */
static const field MIS_FIELDS[] = {{BANDWIDTH, 2}, {TIS_QAM, 1}, {DATA_QAM, 2}, {RESERVED, 1}, {0}};
static const field TIS_FIELDS[] = {{BANDWIDTH, 2},    {DATA_QAM, 2}, {RATE, 1},
                                   {TRANSMITTER, 30}, {HOUR, 5},     {MINUTE, 6},
                                   {DURATION, 6},     {RESERVED, 3}, {0}};

struct navdat_signalling {
    reed_solomon *mis_code;
    reed_solomon *tis_code;
    osd_code tis_generator;
};

navdat_signalling *navdat_signalling_create(void)
{
    navdat_signalling *signalling = mem_alloc(1, sizeof *signalling);
    signalling->mis_code = reed_solomon_create(MIS_SYMBOLS, MIS_DATA_SYMBOLS);
    signalling->tis_code = reed_solomon_create(TIS_SYMBOLS, TIS_DATA_SYMBOLS);
    signalling->tis_generator.length = TIS_CODED_BITS;
    for (int i = 0; i < TIS_BITS; i++) {
        uint8_t unit[TIS_BITS] = {0}, row[TIS_CODED_BITS];
        unit[i] = 1;
        reed_solomon_encode(signalling->tis_code, unit, row);
        osd_code_add_row(&signalling->tis_generator, row);
    }
    return signalling;
}

void navdat_signalling_destroy(navdat_signalling *signalling)
{
    if (!signalling)
        return;
    reed_solomon_destroy(signalling->mis_code);
    reed_solomon_destroy(signalling->tis_code);
    free(signalling);
}

/* Annex 2, 1.3.3.3 and Annex 3, 1.7: the MIS and TIS are scrambled before coding, like the data. */
static void encode_block(const reed_solomon *code, const field *fields, const uint32_t *values,
                         uint8_t *codeword)
{
    uint8_t bytes[(TIS_BITS + 7) / 8] = {0}, bits[TIS_BITS];
    size_t length = 0;
    for (; fields->width; fields++)
        bits_put(bytes, &length, fields->width, values[fields->name]);
    uint32_t crc = crc_bits(CRC8_DRM, bytes, length);
    bits_put(bytes, &length, CRC_BITS, crc);
    for (size_t i = 0, position = 0; i < length; i++)
        bits[i] = bits_get(bytes, &position, 1);
    prbs_scramble(PRBS_9, bits, length);
    reed_solomon_encode(code, bits, codeword);
}

/* Reads the fields at the start of a codeword. False if the CRC is wrong. */
static bool parse_block(const field *fields, const uint8_t *codeword, uint32_t *values)
{
    uint8_t bytes[(TIS_BITS + 7) / 8] = {0}, bits[TIS_BITS];
    memcpy(bits, codeword, sizeof bits);
    prbs_scramble(PRBS_9, bits, TIS_BITS);
    for (size_t i = 0, position = 0; i < TIS_BITS; i++)
        bits_put(bytes, &position, 1, bits[i]);
    size_t length = 0;
    for (; fields->width; fields++)
        values[fields->name] = bits_get(bytes, &length, fields->width);
    uint32_t crc = crc_bits(CRC8_DRM, bytes, length);
    return bits_get(bytes, &length, CRC_BITS) == crc;
}

/* Repeats a codeword until the stream's cells are full. */
static void spread(const navdat_cell_map *layout, navdat_stream stream, navdat_qam qam,
                   const uint8_t *codeword, int length, float complex *cells)
{
    uint8_t bits[MAX_STREAM_BITS];
    for (int i = 0; i < navdat_cell_map_count(layout, stream) * navdat_qam_bits(qam); i++)
        bits[i] = codeword[i % length];
    navdat_cell_map_map(layout, stream, qam, bits, cells);
}

/* Adds up the copies of each bit. */
static void combine(const navdat_cell_map *layout, navdat_stream stream, navdat_qam qam,
                    const float complex *cells, const float *snr, float *sums, int length)
{
    float soft[MAX_STREAM_BITS];
    navdat_cell_map_demap(layout, stream, qam, cells, snr, soft);
    memset(sums, 0, length * sizeof *sums);
    for (int i = 0; i < navdat_cell_map_count(layout, stream) * navdat_qam_bits(qam); i++)
        sums[i % length] += soft[i];
}

void navdat_signalling_encode(const navdat_signalling *signalling, const navdat_cell_map *layout,
                              const navdat_frame *frame, float complex *cells)
{
    navdat_qam tis_qam = frame->tis_qam == NAVDAT_QAM_4 ? NAVDAT_QAM_4 : NAVDAT_QAM_16;
    const uint32_t values[FIELDS] = {
        [BANDWIDTH] = frame->mode.bandwidth,
        [TIS_QAM] = tis_qam,
        [DATA_QAM] = frame->mode.qam,
        [RATE] = frame->mode.rate,
        [TRANSMITTER] = frame->tis.transmitter_id,
        [HOUR] = frame->tis.start_hour,
        [MINUTE] = frame->tis.start_minute,
        [DURATION] = frame->tis.duration_minutes,
    };
    uint8_t codeword[TIS_CODED_BITS];
    encode_block(signalling->mis_code, MIS_FIELDS, values, codeword);
    spread(layout, NAVDAT_STREAM_MIS, NAVDAT_QAM_4, codeword, MIS_CODED_BITS, cells);
    encode_block(signalling->tis_code, TIS_FIELDS, values, codeword);
    spread(layout, NAVDAT_STREAM_TIS, tis_qam, codeword, TIS_CODED_BITS, cells);
}

/* Only six MIS messages are possible at one bandwidth: takes the one that fits best. */
static void decode_mis(const navdat_signalling *signalling, const navdat_cell_map *layout,
                       const float *soft, uint32_t *values)
{
    float best = -INFINITY;
    for (int message = 0; message < 6; message++) {
        const uint32_t trial[FIELDS] = {
            [BANDWIDTH] = layout->bandwidth, [TIS_QAM] = message % 2, [DATA_QAM] = message / 2};
        uint8_t codeword[MIS_CODED_BITS];
        encode_block(signalling->mis_code, MIS_FIELDS, trial, codeword);
        float fit = 0;
        for (int i = 0; i < MIS_CODED_BITS; i++)
            fit += codeword[i] ? -soft[i] : soft[i];
        if (fit > best) {
            best = fit;
            memcpy(values, trial, sizeof trial);
        }
    }
}

bool navdat_signalling_decode(const navdat_signalling *signalling, const navdat_cell_map *layout,
                              const float complex *cells, const float *snr, navdat_frame *frame)
{
    float soft[TIS_CODED_BITS];
    uint8_t codeword[TIS_CODED_BITS];
    uint32_t mis[FIELDS] = {0}, tis[FIELDS] = {0};

    combine(layout, NAVDAT_STREAM_MIS, NAVDAT_QAM_4, cells, snr, soft, MIS_CODED_BITS);
    decode_mis(signalling, layout, soft, mis);
    combine(layout, NAVDAT_STREAM_TIS, mis[TIS_QAM], cells, snr, soft, TIS_CODED_BITS);
    if (osd_code_decode(&signalling->tis_generator, soft, codeword) > MAX_CONTRADICTION ||
        !parse_block(TIS_FIELDS, codeword, tis) || tis[BANDWIDTH] != layout->bandwidth ||
        tis[DATA_QAM] != mis[DATA_QAM])
        return false;

    frame->mode = (navdat_mode){tis[BANDWIDTH], tis[DATA_QAM], tis[RATE]};
    frame->tis_qam = mis[TIS_QAM];
    frame->tis = (navdat_tis){tis[TRANSMITTER], tis[HOUR], tis[MINUTE], tis[DURATION]};
    return true;
}
