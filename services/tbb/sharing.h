/* Neighbouring shore stations and the static sharing plan (M.2092-1 Annex 4, 4.3; Annex 6, 3). */
#pragma once

#include "common/service/commands.h"
#include "proto/vdes/ter/board_draft.h"

/* Sets of bits: the TDMA channels on which a station grants data channels, and the TDMA frames in
 * whose BBSC slots it sends its board. */
typedef struct {
    uint32_t tdma_channels;
    uint32_t board_frames;
} tbb_share;

/* The commands of neighbours and the plan. Their context is the store. */
extern const command TBB_SHARING_COMMANDS[];

/* This station's share. */
tbb_share tbb_sharing_own(db *store);

/* Every fault of a board, as [{field, text}], those against the plan and the neighbours too. */
json_t *tbb_sharing_faults(db *store, const vde_draft *draft);
