#include "proto/nbdp/fsk.h"

#include "common/dsp/phasor.h"
#include "proto/nbdp/alphabet.h"

/* The first sample at or after the start of a bit. */
static int64_t first_sample(const nbdp_modulator *self, int64_t bit)
{
    return (int64_t)ceil((double)bit * self->sample_rate / NBDP_BAUD);
}

size_t nbdp_modulator_length(const nbdp_modulator *self, size_t count)
{
    return (size_t)(first_sample(self, self->bits_made + (int64_t)count) - self->samples_made);
}

/* The phase is kept at the edges of the bits, which need not fall on samples. */
size_t nbdp_modulator_execute(nbdp_modulator *self, const uint8_t *bits, size_t count,
                              float complex *out)
{
    size_t made = 0;
    for (size_t i = 0; i < count; i++) {
        double hz = self->centre_hz + (bits[i] ? 0.5 : -0.5) * NBDP_SHIFT_HZ;
        double late =
            (double)self->samples_made / self->sample_rate - (double)self->bits_made / NBDP_BAUD;
        double complex point = phasor_of_turns(self->phase + hz * late);
        double complex step = phasor_of_turns(hz / self->sample_rate);
        int64_t end = first_sample(self, ++self->bits_made);
        for (; self->samples_made < end; self->samples_made++) {
            out[made++] = (float complex)point;
            point *= step;
        }
        self->phase += hz / NBDP_BAUD;
        self->phase -= floor(self->phase);
    }
    return made;
}

void nbdp_signals_to_bits(const uint8_t *signals, size_t count, uint8_t *bits)
{
    for (size_t i = 0; i < count; i++)
        for (int element = 0; element < NBDP_SIGNAL_BITS; element++)
            *bits++ = signals[i] >> element & 1;
}
