#include "proto/nbdp/mode_b.h"

enum {
    DELAY_PAIRS = 2, /* 4.2: four other signals lie between a signal's two copies */
    /* 4.6.2: four whole phasing pairs in every hundred. They take six DX positions, since the
     * first two of those share their pairs with second copies. */
    PAUSE = 4 + DELAY_PAIRS,
    RUN = 100 - PAUSE - 3, /* so that any hundred in a row hold all four */
    END_PAIRS = 15,
    CALL_SEQUENCES = 6,
};

static void put_pairs(uint8_t dx, uint8_t rx, size_t pairs, buffer *signals)
{
    for (size_t i = 0; i < pairs; i++)
        buffer_append(signals, (uint8_t[]){dx, rx}, 2);
}

static void put_repeated(uint8_t signal, size_t count, buffer *signals)
{
    for (size_t i = 0; i < count; i++)
        buffer_append(signals, &signal, 1);
}

/* Sends each signal twice, with the bits of `invert` turned over. The positions left free at either
 * end get `last_dx` and alpha. */
static void put_twice(const uint8_t *once, size_t count, uint8_t last_dx, uint8_t invert,
                      buffer *signals)
{
    for (size_t i = 0; i < count + DELAY_PAIRS; i++) {
        uint8_t dx = i < count ? once[i] : last_dx;
        uint8_t rx = i < DELAY_PAIRS ? NBDP_ALPHA : once[i - DELAY_PAIRS] ^ invert;
        put_pairs(dx ^ invert, rx, 1, signals);
    }
}

void nbdp_mode_b_phasing(size_t pairs, buffer *signals)
{
    put_pairs(NBDP_RQ, NBDP_ALPHA, pairs, signals);
}

void nbdp_mode_b_traffic(const char *text, buffer *signals)
{
    buffer once = {0};
    nbdp_case shift = NBDP_CASE_UNKNOWN;
    nbdp_encode_text(text, &shift, &once);
    for (size_t at = 0; at < once.size; at += RUN) {
        if (at)
            nbdp_mode_b_phasing(PAUSE - DELAY_PAIRS, signals);
        put_twice(once.data + at, once.size - at < RUN ? once.size - at : RUN, NBDP_RQ, 0, signals);
    }
    buffer_free(&once);
}

void nbdp_mode_b_end(buffer *signals)
{
    put_pairs(NBDP_ALPHA, NBDP_ALPHA, END_PAIRS, signals);
}

void nbdp_mode_b_selective(const nbdp_identity *called, const char *text, buffer *signals)
{
    buffer once = {0};
    for (int i = 0; i < CALL_SEQUENCES; i++) {
        buffer_append(&once, called->signals, called->count);
        put_repeated(NBDP_BETA, 1, &once);
    }
    nbdp_case shift = NBDP_CASE_UNKNOWN;
    nbdp_encode_text(text, &shift, &once);
    put_repeated(NBDP_ALPHA, END_PAIRS, &once);
    put_twice(once.data, once.size, NBDP_ALPHA, NBDP_SIGNAL_MASK, signals);
    buffer_free(&once);
}
