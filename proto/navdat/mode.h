/* The 24 NAVDAT transmission modes (M.2010-1 Annex 4, Table 11) and the frame's timing. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/util/error.h"

enum {
    NAVDAT_SAMPLE_RATE = 48000,
    NAVDAT_FRAME_SAMPLES = 19200,
    NAVDAT_MODE_COUNT = 24,
    NAVDAT_MAX_FRAME_BYTES = 1440,
};

#define NAVDAT_FRAME_NS INT64_C(400000000)

typedef enum {
    NAVDAT_BANDWIDTH_1,
    NAVDAT_BANDWIDTH_3,
    NAVDAT_BANDWIDTH_5,
    NAVDAT_BANDWIDTH_10,
} navdat_bandwidth;

typedef enum {
    NAVDAT_QAM_4,
    NAVDAT_QAM_16,
    NAVDAT_QAM_64,
} navdat_qam;

typedef enum {
    NAVDAT_RATE_1_2,
    NAVDAT_RATE_3_4,
} navdat_rate;

typedef struct {
    navdat_bandwidth bandwidth;
    navdat_qam qam;
    navdat_rate rate;
} navdat_mode;

#define NAVDAT_DEFAULT_MODE ((navdat_mode){NAVDAT_BANDWIDTH_10, NAVDAT_QAM_16, NAVDAT_RATE_1_2})

/* The mode in row `index` (0 to 23) of Table 11. */
navdat_mode navdat_mode_at(int index);

/* The mode's row in Table 11. */
int navdat_mode_index(navdat_mode mode);

/* The information bits in one frame's codewords. */
size_t navdat_mode_info_bits(navdat_mode mode);

/* The whole bytes of one frame that are free for packets. */
size_t navdat_mode_frame_bytes(navdat_mode mode);

/* The carriers of Table 2, the empty centre one included. */
int navdat_mode_carriers(navdat_mode mode);

/* The occupied band: the carriers times their spacing. SNR is defined in this band. */
double navdat_mode_occupied_hz(navdat_mode mode);

/* The mode as users write it: 1, 3, 5 or 10; 4, 16 or 64; "1/2" or "3/4". */
int navdat_mode_khz(navdat_mode mode);
int navdat_mode_qam_points(navdat_mode mode);
const char *navdat_mode_rate_name(navdat_mode mode);

/* Each sets one part of `mode` from what a user wrote, or says which values there are. */
bool navdat_mode_set_bandwidth(navdat_mode *mode, const char *text, sc_error *err);
bool navdat_mode_set_qam(navdat_mode *mode, const char *text, sc_error *err);
bool navdat_mode_set_rate(navdat_mode *mode, const char *text, sc_error *err);
