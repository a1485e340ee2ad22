#include "proto/vdes/mapping.h"

#include <math.h>

#include "common/dsp/qam.h"

#define R ((float)M_SQRT1_2)

/* By label. Anticlockwise from 0 degrees the labels are 000 001 011 010 110 111 101 100. */
static const float complex PSK8[8] = {1, R + R *I, -R + R *I, I, R - R *I, -I, -1, -R - R *I};

/* The levels of one axis of 16-QAM, by label, times the square root of 10. */
static const float QAM_LEVELS[4] = {-3, -1, 3, 1};
static const float QAM_UNIT = 0.31622777f;

/* What a square constellation is multiplied by. */
static float complex turn(vdes_modulation modulation, size_t index)
{
    return modulation == VDES_QPSK && index % 2 ? R - R * I : 1;
}

float complex vdes_mapping_point(vdes_modulation modulation, size_t index, unsigned label)
{
    switch (modulation) {
    case VDES_BPSK:
        return label ? 1 : -1;
    case VDES_QPSK:
        return ((label & 2 ? R : -R) + (label & 1 ? R : -R) * I) * turn(modulation, index);
    case VDES_8PSK:
        return PSK8[label & 7];
    default:
        return QAM_UNIT * (QAM_LEVELS[label >> 2 & 3] + QAM_LEVELS[label & 3] * I);
    }
}

void vdes_mapping_map(vdes_modulation modulation, size_t index, const uint8_t *bits, size_t count,
                      float complex *symbols)
{
    for (size_t n = 0; n < count; n++) {
        unsigned label = 0;
        for (size_t bit = 0; bit < vdes_modulation_bits(modulation); bit++)
            label = label << 1 | *bits++;
        symbols[n] = vdes_mapping_point(modulation, index + n, label);
    }
}

static void demap_8psk(float complex value, float snr, float *soft)
{
    float best[3][2] = {{-INFINITY, -INFINITY}, {-INFINITY, -INFINITY}, {-INFINITY, -INFINITY}};
    for (unsigned label = 0; label < 8; label++) {
        float match = crealf(value * conjf(PSK8[label]));
        for (unsigned bit = 0; bit < 3; bit++) {
            float *side = &best[bit][label >> (2 - bit) & 1];
            *side = match > *side ? match : *side;
        }
    }
    for (unsigned bit = 0; bit < 3; bit++)
        soft[bit] = 2 * snr * (best[bit][0] - best[bit][1]);
}

/* The square constellations are those of common/dsp/qam.h with the opposite sign. */
void vdes_mapping_demap(vdes_modulation modulation, size_t index, const float complex *symbols,
                        size_t count, float snr, float *soft)
{
    size_t bits = vdes_modulation_bits(modulation);
    for (size_t n = 0; n < count; n++, soft += bits) {
        if (modulation == VDES_BPSK)
            *soft = -4 * snr * crealf(symbols[n]);
        else if (modulation == VDES_8PSK)
            demap_8psk(symbols[n], snr, soft);
        else
            qam_demap((int)bits, -symbols[n] * conjf(turn(modulation, index + n)), snr, soft);
    }
}

float complex vdes_mapping_nearest(vdes_modulation modulation, size_t index, float complex value)
{
    float soft[4] = {0};
    vdes_mapping_demap(modulation, index, &value, 1, 1, soft);
    unsigned label = 0;
    for (size_t bit = 0; bit < vdes_modulation_bits(modulation); bit++)
        label = label << 1 | (soft[bit] < 0);
    return vdes_mapping_point(modulation, index, label);
}
