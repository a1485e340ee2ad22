#include "proto/vdes/modulator.h"

#include <math.h>

#include "common/dsp/rrc.h"
#include "common/util/mem.h"
#include "proto/vdes/burst.h"
#include "proto/vdes/coder.h"
#include "proto/vdes/mapping.h"
#include "proto/vdes/slot.h"

enum {
    REACH = 16, /* of the pulse to each side, in symbols */
    TAPS = 2 * REACH,
    PHASES = 128,   /* to a symbol; the pulse is interpolated between them */
    RAMP_LABEL = 3, /* 1.2.3.1 leaves the modulation of the ramps open */
};

struct vdes_modulator {
    const vdes_link *link;
    double sample_rate;
    vdes_coder *coder;
    uint8_t *bits;
    float complex *symbols;
    size_t length;      /* in symbols, with the ramps */
    float *real, *imag; /* of those, with REACH zeros at each end */
    float pulse[PHASES + 1][TAPS];
};

vdes_modulator *vdes_modulator_create(const vdes_link *link, double sample_rate, sc_error *err)
{
    const vdes_channel *channel = link->channel;
    if (!(sample_rate >= channel->bandwidth_hz && sample_rate <= VDES_MODULATOR_MAX_RATE)) {
        error_fill(err, ERROR_INVALID, "sample-rate",
                   "link %d needs a sample rate from %.0f to %.0f Hz, not %.10g", link->id,
                   channel->bandwidth_hz, VDES_MODULATOR_MAX_RATE, sample_rate);
        return NULL;
    }
    vdes_modulator *modulator = mem_alloc(1, sizeof *modulator);
    modulator->link = link;
    modulator->sample_rate = sample_rate;
    modulator->coder = vdes_coder_create(link);
    modulator->bits = mem_alloc(vdes_link_channel_bits(link), 1);
    modulator->symbols = mem_alloc(vdes_link_symbols(link), sizeof *modulator->symbols);
    modulator->length = vdes_link_symbols(link) + 2 * channel->ramp_symbols;
    modulator->real = mem_alloc(modulator->length + TAPS, sizeof(float));
    modulator->imag = mem_alloc(modulator->length + TAPS, sizeof(float));
    for (int phase = 0; phase <= PHASES; phase++)
        for (int tap = 0; tap < TAPS; tap++)
            modulator->pulse[phase][tap] = (float)rrc_tapered(
                REACH - 1 - tap + (double)phase / PHASES, channel->roll_off, REACH);
    return modulator;
}

void vdes_modulator_destroy(vdes_modulator *modulator)
{
    if (!modulator)
        return;
    vdes_coder_destroy(modulator->coder);
    free(modulator->bits);
    free(modulator->symbols);
    free(modulator->real);
    free(modulator->imag);
    free(modulator);
}

size_t vdes_modulator_capacity(const vdes_modulator *modulator)
{
    return (size_t)(modulator->link->slots * VDES_SLOT_SECONDS * modulator->sample_rate) + 2;
}

static void load(vdes_modulator *modulator, const float complex *symbols)
{
    size_t ramp = modulator->link->channel->ramp_symbols;
    for (size_t n = 0; n < modulator->length; n++) {
        bool inside = n >= ramp && n < modulator->length - ramp;
        float complex symbol =
            inside ? symbols[n - ramp] : vdes_mapping_point(VDES_QPSK, n + ramp, RAMP_LABEL);
        modulator->real[REACH + n] = crealf(symbol);
        modulator->imag[REACH + n] = cimagf(symbol);
    }
}

/* The sum of the pulses, `time` symbols into the burst. Four sums run side by side. */
static float complex pulses_at(const vdes_modulator *modulator, double time)
{
    size_t step = (size_t)((time + 0.5) * PHASES);
    float part = (float)((time + 0.5) * PHASES - (double)step);
    const float *early = modulator->pulse[step % PHASES],
                *late = modulator->pulse[step % PHASES + 1];
    const float *real = modulator->real + step / PHASES, *imag = modulator->imag + step / PHASES;
    float i[4] = {0}, q[4] = {0};
    for (size_t tap = 0; tap < TAPS; tap += 4)
        for (size_t lane = 0; lane < 4; lane++) {
            float weight = early[tap + lane] + part * (late[tap + lane] - early[tap + lane]);
            i[lane] += weight * real[tap + lane];
            q[lane] += weight * imag[tap + lane];
        }
    return (i[0] + i[1] + i[2] + i[3]) + (q[0] + q[1] + q[2] + q[3]) * I;
}

/* 1.2.3.1 and 1.2.3.7: the amplitude rises and falls as a raised cosine. */
void vdes_modulator_shape(vdes_modulator *modulator, const float complex *symbols, double delay,
                          float complex *samples, size_t count)
{
    const vdes_channel *channel = modulator->link->channel;
    double pace = channel->symbol_rate / modulator->sample_rate;
    double length = (double)modulator->length, ramp = (double)channel->ramp_symbols;
    load(modulator, symbols);
    for (size_t n = 0; n < count; n++) {
        double time = ((double)n - delay) * pace;
        double edge = time < length / 2 ? time : length - time;
        samples[n] = edge > 0 ? pulses_at(modulator, time) : 0;
        if (edge > 0 && edge < ramp)
            samples[n] *= (float)(1 - cos(M_PI * edge / ramp)) / 2;
    }
}

size_t vdes_modulator_execute(vdes_modulator *modulator, const uint8_t *payload, size_t size,
                              int64_t slot, float complex *samples, sc_error *err)
{
    const vdes_link *link = modulator->link;
    if (!vdes_coder_encode(modulator->coder, payload, size, modulator->bits, err))
        return 0;
    vdes_burst_symbols(link, modulator->bits, modulator->symbols);
    double lag;
    int64_t first = vdes_slot_sample(slot, modulator->sample_rate, &lag);
    int64_t end = vdes_slot_sample(slot + link->slots, modulator->sample_rate, NULL);
    vdes_modulator_shape(modulator, modulator->symbols, -lag, samples, (size_t)(end - first));
    return (size_t)(end - first);
}
