#include "common/dsp/rotator.h"

#include <math.h>
#include <stdint.h>

#include "common/util/mem.h"

/* The phase is computed afresh once in each span, and a table gives the turn within it. */
enum {
    SPAN = 256
};

struct rotator {
    uint64_t step; /* a whole turn is 2^64 */
    uint64_t position;
    float complex base;
    float complex turn[SPAN];
};

static float complex phasor(uint64_t phase)
{
    return cexp(I * (2 * M_PI * 0x1p-64 * (double)phase));
}

rotator *rotator_create(double frequency)
{
    rotator *shift = mem_alloc(1, sizeof *shift);
    shift->step = 2 * (uint64_t)(int64_t)(remainder(frequency, 1) * 0x1p63);
    for (size_t i = 0; i < SPAN; i++)
        shift->turn[i] = phasor(i * shift->step);
    return shift;
}

void rotator_destroy(rotator *shift)
{
    free(shift);
}

void rotator_execute(rotator *shift, float complex *samples, size_t count)
{
    for (size_t i = 0; i < count; i++, shift->position++) {
        size_t place = shift->position % SPAN;
        if (place == 0)
            shift->base = phasor(shift->position * shift->step);
        samples[i] *= shift->base * shift->turn[place];
    }
}
