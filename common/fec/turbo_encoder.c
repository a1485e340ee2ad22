#include <string.h>

#include "common/fec/turbo.h"

/* One step of a constituent (M.2092-1 Annex 2, Figure 8). Bit k of the state is a[n-1-k]. */
static unsigned step(unsigned state, unsigned bit, uint8_t *places)
{
    unsigned a1 = state & 1, a2 = state >> 1 & 1, a3 = state >> 2;
    unsigned a = bit ^ a2 ^ a3;
    places[0] = bit;
    places[1] = a ^ a1 ^ a3;
    places[2] = a ^ a1 ^ a2 ^ a3;
    return (state << 1 | a) & 7;
}

/* Drives a constituent to zero in three steps. */
static void terminate(unsigned state, uint8_t *places)
{
    for (int n = 0; n < TURBO_TAIL_STEPS / 2; n++)
        state = step(state, (state >> 1 ^ state >> 2) & 1, places + n * TURBO_PLACES);
}

void turbo_encode(const turbo_code *code, const uint8_t *bits, uint8_t *word)
{
    unsigned first = 0, second = 0;
    for (size_t n = 0; n < code->bits; n++, word += TURBO_PLACES) {
        first = step(first, bits[n] & 1, word);
        second = step(second, bits[code->interleaver[n]] & 1, word + TURBO_PLACES / 2);
    }
    memset(word, 0, TURBO_TAIL_STEPS * TURBO_PLACES);
    terminate(first, word);
    terminate(second, word + TURBO_TAIL_STEPS / 2 * TURBO_PLACES + TURBO_PLACES / 2);
}
