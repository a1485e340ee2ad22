/* The eight-state parallel turbo code of rate 1/5 before puncturing, as in DVB-SH and VDES. Each
 * constituent has a[n] = u[n] ^ a[n-2] ^ a[n-3], Y0 = a[n] ^ a[n-1] ^ a[n-3] and Y1 = Y0 ^ a[n-2].
 *
 * A word has six places for each step: X, Y0, Y1 of the first constituent, then X', Y0', Y1' of the
 * second. There are `bits` steps of data and six of tail. In the first three of the tail the first
 * constituent is driven to zero and the other's places are unused; in the last three, the reverse.
 * Bits are stored one to a byte. A soft value is log(P(0) / P(1)), and 0 where nothing was sent. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    TURBO_PLACES = 6,
    TURBO_TAIL_STEPS = 6,
};

typedef struct {
    size_t bits;
    const uint16_t *interleaver; /* step n of the second constituent takes bit interleaver[n] */
} turbo_code;

/* The places in a word. */
static inline size_t turbo_word_size(const turbo_code *code)
{
    return (code->bits + TURBO_TAIL_STEPS) * TURBO_PLACES;
}

/* Fills a whole word; unused places are 0. */
void turbo_encode(const turbo_code *code, const uint8_t *bits, uint8_t *word);

/* Says whether some decisions are the right ones, as a CRC does. */
typedef bool (*turbo_check)(void *context, const uint8_t *bits, size_t count);

typedef struct turbo_decoder turbo_decoder;

/* Makes a decoder for codes of up to `max_bits`. It allocates nothing afterwards. */
turbo_decoder *turbo_decoder_create(size_t max_bits);

/* Decodes a word of soft values into `bits`, stopping as soon as `check`, unless NULL, accepts
 * them. Returns the iterations that it took, or 0 if `check` never did. */
/* Without a check it runs them all. `max_iterations` is at least 1. A NaN counts as 0 and an
 * infinity as nearly certain; values that are true to the noise decode best. */
int turbo_decoder_execute(turbo_decoder *decoder, const turbo_code *code, const float *word,
                          int max_iterations, turbo_check check, void *context, uint8_t *bits);

/* Releases it; NULL is allowed. */
void turbo_decoder_destroy(turbo_decoder *decoder);
