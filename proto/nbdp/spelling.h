/* How characters that the telegraph alphabet lacks are spelt in it, each taken alone. */
#pragma once

#include <stdint.h>

/* The spelling of a character, given as its code point and as UTF-8, or NULL if it has none. A
 * space at either end means that it must not touch a letter or a digit on that side. */
const char *nbdp_spelling(uint32_t code, const char *character);
