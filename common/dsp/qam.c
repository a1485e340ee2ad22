/* An axis has the levels +-1, +-3 and so on. Its first bit is the sign; folding it about zero and
 * moving the middle of the half to zero leaves the axis of the remaining bits. */
#include "common/dsp/qam.h"

#include <math.h>

/* The size of level 1, by bits to an axis: 1 / sqrt(2), 1 / sqrt(10), 1 / sqrt(42). */
static const float UNIT[] = {0, 0.70710678f, 0.31622777f, 0.15430335f};

static float map_axis(int bits, const uint8_t *label)
{
    int level = 0;
    for (int i = bits - 1, middle = 1; i >= 0; i--, middle *= 2)
        level = (1 - 2 * label[i]) * (middle + level);
    return level * UNIT[bits];
}

float complex qam_map(int bits, const uint8_t *label)
{
    return map_axis(bits / 2, label) + I * map_axis(bits / 2, label + bits / 2);
}

static void demap_axis(int bits, float value, float snr, float *soft)
{
    float level = value / UNIT[bits], scale = 4 * snr * UNIT[bits] * UNIT[bits];
    for (int i = 0, middle = 1 << (bits - 1); i < bits; i++, middle /= 2) {
        /* Against level -1, level 2n - 1 gains 4n(size + 1 - n) in squared distance. */
        float size = fabsf(level), gain = size;
        for (int n = 2; n <= middle; n++) {
            float other = n * (size + 1 - n);
            gain = other > gain ? other : gain;
        }
        soft[i] = copysignf(gain * scale, level);
        level = size - middle;
    }
}

void qam_demap(int bits, float complex value, float snr, float *soft)
{
    demap_axis(bits / 2, crealf(value), snr, soft);
    demap_axis(bits / 2, cimagf(value), snr, soft + bits / 2);
}

static float expect_axis(int bits, const float *soft, float *variance)
{
    float mean = 0, square = 0;
    for (int i = bits - 1, middle = 1; i >= 0; i--, middle *= 2) {
        float odds = fabsf(soft[i]) < 16 ? expf(-fabsf(soft[i])) : 0;
        square += middle * (middle + 2 * mean);
        mean = copysignf((1 - odds) / (1 + odds), soft[i]) * (middle + mean);
    }
    *variance += fabsf(square - mean * mean) * UNIT[bits] * UNIT[bits];
    return mean * UNIT[bits];
}

float complex qam_expect(int bits, const float *soft, float *variance)
{
    *variance = 0;
    float real = expect_axis(bits / 2, soft, variance);
    return real + I * expect_axis(bits / 2, soft + bits / 2, variance);
}
