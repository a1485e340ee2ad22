/* The turbo code's interleaver (M.2092-1 Annex 2, 1.2.4.3). */
#pragma once

#include "proto/vdes/link.h"

/* Fills k1 * k2 entries: bit n after interleaving is bit order[n] of the block, both from 0. */
void vdes_interleaver_fill(const vdes_code *code, uint16_t *order);
