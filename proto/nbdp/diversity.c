#include "proto/nbdp/diversity.h"

#include <math.h>

enum {
    ALPHA_MEANING = 0,
    BLANK_MEANING = 29,
    RQ_MEANING = 27,
};

static const uint8_t SIGNALS[NBDP_MEANINGS] = {
    0x0F, 0x17, 0x1B, 0x1D, 0x1E, 0x27, 0x2B, 0x2D, 0x2E, 0x33, 0x35, 0x36,
    0x39, 0x3A, 0x3C, 0x47, 0x4B, 0x4D, 0x4E, 0x53, 0x55, 0x56, 0x59, 0x5A,
    0x5C, 0x63, 0x65, 0x66, 0x69, 0x6A, 0x6C, 0x71, 0x72, 0x74, 0x78, NBDP_RQ,
};

/* The chance that a copy is something else altogether, however strong its bits seem. */
static const float WILD = 0.005f;
static const float CLEAR_ODDS = 7;

uint8_t nbdp_meaning_signal(int meaning)
{
    return SIGNALS[meaning];
}

/* The likelihood of every value of `count` bits. */
static void spread(const float *odds, int count, float *table)
{
    table[0] = 1;
    for (int i = 0; i < count; i++) {
        float zero = 2 / (1 + expf(odds[i])), one = 2 - zero;
        for (int value = 0; value < 1 << i; value++) {
            table[value | 1 << i] = table[value] * one;
            table[value] *= zero;
        }
    }
}

void nbdp_copy_read(const float odds[NBDP_SIGNAL_BITS], nbdp_copy copies[2])
{
    float low[16], high[8];
    spread(odds, 4, low);
    spread(odds + 4, 3, high);
    unsigned hard = 0;
    bool clear = true;
    for (int i = 0; i < NBDP_SIGNAL_BITS; i++) {
        hard |= (unsigned)(odds[i] > 0) << i;
        clear = clear && fabsf(odds[i]) > CLEAR_ODDS;
    }
    for (int inverted = 0; inverted < 2; inverted++) {
        unsigned mask = inverted ? NBDP_SIGNAL_MASK : 0;
        for (int i = 0; i < NBDP_VALID_SIGNALS; i++) {
            unsigned bits = SIGNALS[i] ^ mask;
            copies[inverted].likelihood[i] = WILD + (1 - WILD) * low[bits & 15] * high[bits >> 4];
        }
        uint8_t signal = (uint8_t)(hard ^ mask);
        copies[inverted].clear = clear && nbdp_signal_is_valid(signal) ? signal : 0;
    }
}

void nbdp_pair_combine(const nbdp_copy *dx, const nbdp_copy *rx, nbdp_pair *out)
{
    float most = dx->likelihood[RQ_MEANING] * rx->likelihood[ALPHA_MEANING], sum = most;
    out->likelihood[NBDP_PHASING] = most;
    out->best = NBDP_PHASING;
    for (int i = 0; i < NBDP_VALID_SIGNALS; i++) {
        float both = dx->likelihood[i] * rx->likelihood[i];
        out->likelihood[i] = both;
        sum += both;
        if (both > most) {
            most = both;
            out->best = (uint8_t)i;
        }
    }
    if (most < 0.55f * sum)
        out->best = BLANK_MEANING;
    out->evidence = logf(sum / NBDP_MEANINGS);
    out->conflict = dx->clear && rx->clear && dx->clear != rx->clear &&
                    !(dx->clear == NBDP_RQ && rx->clear == NBDP_ALPHA);
}
