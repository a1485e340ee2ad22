/* One NAVDAT frame before modulation or after decoding (M.2010-1 Annex 4, section 1). */
#pragma once

#include "proto/navdat/mode.h"

#define NAVDAT_MAX_TRANSMITTER_ID 999999999

/* What the transmitter information stream says besides the mode (Annex 4, Tables 12 and 13). */
typedef struct {
    uint32_t transmitter_id;
    uint8_t start_hour;       /* of this broadcast, UTC */
    uint8_t start_minute;     /* 0 to 59 */
    uint8_t duration_minutes; /* 0 to 59 */
} navdat_tis;

typedef struct {
    navdat_mode mode;
    navdat_qam tis_qam; /* 4- or 16-QAM */
    navdat_tis tis;
    uint8_t data[NAVDAT_MAX_FRAME_BYTES]; /* navdat_mode_frame_bytes(mode) bytes of packets */
} navdat_frame;
