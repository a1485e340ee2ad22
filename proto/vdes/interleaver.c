#include "proto/vdes/interleaver.h"

/* The letters are the clause's, but s and its image count from 0. */
void vdes_interleaver_fill(const vdes_code *code, uint16_t *order)
{
    unsigned half = code->k1 / 2, k2 = code->k2;
    for (unsigned s = 0; s < code->k1 * k2; s++) {
        unsigned m = s % 2, i = s / (2 * k2), j = s / 2 - i * k2;
        unsigned t = (19 * i + 1) % half;
        unsigned c = (code->primes[t % 8] * j + 21 * m) % k2;
        order[s] = (uint16_t)(2 * (t + c * half) + 1 - m);
    }
}
