/* The signals of a mode B emission (M.625-4 Annex 1, section 4). Each piece below is a whole number
 * of pairs, DX then RX, and has sent both copies of all its characters when it ends, so that pieces
 * can follow one another in any order. */
#pragma once

#include "proto/nbdp/alphabet.h"
#include "proto/nbdp/identity.h"

#define NBDP_PAIR_NS (2 * NBDP_SIGNAL_BITS * NBDP_BIT_NS)

/* Appends pairs of phasing signals. */
void nbdp_mode_b_phasing(size_t pairs, buffer *signals);

/* Appends collective traffic, with the periodic phasing pairs that 4.6.2 asks for. */
void nbdp_mode_b_traffic(const char *text, buffer *signals);

/* Appends the end of emission: alpha for at least 2 s. */
void nbdp_mode_b_end(buffer *signals);

/* Appends all of a selective emission that follows its phasing (4.5): the call, the text and the
 * end of emission, with every signal inverted. The text should start with a line end. */
void nbdp_mode_b_selective(const nbdp_identity *called, const char *text, buffer *signals);
