/* Pseudorandom binary sequences for energy dispersal. Bit d - 1 of `taps` is set if each output
 * includes the one d places before it; the outputs before the first are taken as ones. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define PRBS_9 0x110u   /* X^9 + X^5 + 1 */
#define PRBS_16 0xB400u /* X^16 + X^14 + X^13 + X^11 + 1 */

/* Adds a sequence, from its start, to `count` bits stored one to a byte. Twice undoes it. */
void prbs_scramble(uint32_t taps, uint8_t *bits, size_t count);
