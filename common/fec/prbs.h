/* The energy-dispersal sequence X^9 + X^5 + 1, which starts 0000 0111 1011 1110. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Adds the sequence, from its start, to `count` bits stored one to a byte. Twice undoes it. */
void prbs_scramble(uint8_t *bits, size_t count);
