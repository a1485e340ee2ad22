/* One link's coding in both directions (M.2092-1 Annex 2, 1.2.3.5 to 1.2.6): zero fill, CRC-32,
 * turbo code, puncturing, padding and scrambler. Channel bits are stored one to a byte, and there
 * are vdes_link_channel_bits of them. A soft bit is log(P(0) / P(1)). */
#pragma once

#include "proto/vdes/link.h"

typedef struct vdes_coder vdes_coder;

/* Makes a coder. It allocates nothing afterwards. */
vdes_coder *vdes_coder_create(const vdes_link *link);

/* Releases it; NULL is allowed. */
void vdes_coder_destroy(vdes_coder *coder);

/* Gives the channel bits of a payload, which is filled with zeros. It fails if that is too long. */
bool vdes_coder_encode(vdes_coder *coder, const uint8_t *payload, size_t size, uint8_t *bits,
                       sc_error *err);

/* Decodes soft channel bits, stopping as soon as the CRC holds. Returns the iterations that it
 * took (1 on an uncoded link), and writes vdes_link_payload_bytes; or 0, and writes nothing. */
int vdes_coder_decode(vdes_coder *coder, const float *soft, int max_iterations, uint8_t *payload);
