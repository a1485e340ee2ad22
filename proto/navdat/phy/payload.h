/* The data stream's coding: energy dispersal, LDPC and the bit interleaver (M.2010-1 Annex 3, 1.7;
 * Annex 4, 5.2). Bits are stored one to a byte. "Coded" bits are a frame's codewords end to end;
 * "sent" bits are the same after interleaving, in the order of the cells. */
#pragma once

#include "proto/navdat/phy/layout.h"

/* The sizes of one mode's data stream. */
typedef struct {
    const ldpc_code *code;
    int codewords;
    int data_bits;  /* in one codeword */
    int length;     /* of one codeword */
    int coded_bits; /* in the frame */
    int bytes;      /* in the frame */
    int stride;     /* sent bit i is coded bit i * stride mod coded_bits */
} navdat_payload;

/* The sizes for a mode, whose bandwidth is the layout's. */
navdat_payload navdat_payload_of(const navdat_cell_map *layout, navdat_mode mode);

/* A frame's bytes to its sent bits. */
void navdat_payload_encode(const navdat_payload *payload, const uint8_t *bytes, uint8_t *sent);

/* Soft bits from the order of the cells to that of the codewords, and back. */
void navdat_payload_deinterleave(const navdat_payload *payload, const float *sent, float *coded);
void navdat_payload_interleave(const navdat_payload *payload, const float *coded, float *sent);

/* A frame's bytes from its decoded soft coded bits. */
void navdat_payload_extract(const navdat_payload *payload, const float *coded, uint8_t *bytes);
