/* The (32,6) code of the link ID (M.2092-1 Annex 2, 1.2.3.4). */
#pragma once

#include <stdint.h>

/* The scrambled word of Table 3 for an ID from 0 to 63. Its top bit is sent first. */
uint32_t vdes_link_id_word(int id);
