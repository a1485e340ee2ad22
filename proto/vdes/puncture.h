/* Rate adaptation of the turbo code (M.2092-1 Annex 2, 1.2.4.4). */
#pragma once

#include "proto/vdes/link.h"

/* For each bit that is sent, tail included, its place in the word of common/fec/turbo.h. A place
 * in the tail may come more than once. Returns how many there are; `places` may be NULL. */
size_t vdes_puncture_places(const vdes_code *code, uint32_t *places);
