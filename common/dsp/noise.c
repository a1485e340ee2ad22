/* The ziggurat method of Marsaglia and Tsang (2000): the bell curve is covered by layers of equal
 * area, and 98.5 % of the draws need one comparison and one product. */
#include "common/dsp/noise.h"

#include <math.h>

#include "common/util/mem.h"
#include "common/util/rng.h"

enum {
    LAYERS = 256
};

static const double TAIL_START = 3.6541528853610088;
static const double LAYER_AREA = 4.92867323399e-3;

struct noise {
    rng random;
    float width[LAYERS + 1];  /* of each layer, from the base upwards */
    float height[LAYERS + 1]; /* of the curve at that width */
};

static double bell(double x)
{
    return exp(-x * x / 2);
}

noise *noise_create(uint64_t seed)
{
    noise *source = mem_alloc(1, sizeof *source);
    rng seeds = {seed};
    source->random = (rng){rng_next(&seeds)};
    source->width[0] = LAYER_AREA / bell(TAIL_START);
    double x = TAIL_START;
    for (size_t layer = 1; layer < LAYERS; layer++) {
        source->width[layer] = x;
        source->height[layer] = bell(x);
        x = sqrt(fmax(0, -2 * log(LAYER_AREA / x + bell(x))));
    }
    source->height[LAYERS] = 1;
    return source;
}

void noise_destroy(noise *source)
{
    free(source);
}

/* The low 8 bits choose the layer and the other 24 a place in it. */
static inline float place(const noise *source, uint32_t bits)
{
    return ((float)(int32_t)(bits / LAYERS) - (0x1p23f - 0.5f)) * 0x1p-23f *
           source->width[bits % LAYERS];
}

static float draw_tail(rng *random)
{
    for (;;) {
        double excess = -log(1 - rng_uniform(random)) / TAIL_START;
        if (-2 * log(1 - rng_uniform(random)) > excess * excess)
            return TAIL_START + excess;
    }
}

static float draw_at_edge(noise *source, uint32_t bits)
{
    for (;; bits = (uint32_t)rng_next(&source->random)) {
        size_t layer = bits % LAYERS;
        float x = place(source, bits);
        if (fabsf(x) < source->width[layer + 1])
            return x;
        if (layer == 0)
            return copysignf(draw_tail(&source->random), x);
        float low = source->height[layer], high = source->height[layer + 1];
        if (low + (high - low) * rng_uniform(&source->random) < bell(x))
            return x;
    }
}

static inline float draw(noise *source, uint32_t bits)
{
    float x = place(source, bits);
    return fabsf(x) < source->width[bits % LAYERS + 1] ? x : draw_at_edge(source, bits);
}

void noise_add(noise *source, double power, float complex *samples, size_t count)
{
    float deviation = sqrt(power / 2);
    for (size_t i = 0; i < count; i++) {
        uint64_t bits = rng_next(&source->random);
        float re = draw(source, (uint32_t)bits);
        float im = draw(source, (uint32_t)(bits >> 32));
        samples[i] += deviation * re + deviation * im * I;
    }
}
