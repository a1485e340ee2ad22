/* Decides what a pair prints, and in which case. A lost shift would spoil every character up to the
 * next, so the case is inferred from the signals on both sides: a shift seldom repeats the case in
 * force, and five signals have no figure. A shift that was heard clearly always stands. */
#pragma once

#include "proto/nbdp/diversity.h"

/* Start from {0}. */
typedef struct {
    bool started;
    float figures; /* the chance that the figures case is in force */
    uint8_t last;  /* the last meaning */
} nbdp_shift_model;

typedef struct {
    char character; /* or 0 for none */
    float chance;   /* that this is right */
} nbdp_verdict;

/* The verdict on `pairs[0]`, in the light of those that follow it. */
nbdp_verdict nbdp_shift_model_decide(const nbdp_shift_model *self, const nbdp_pair *const *pairs,
                                     int count);

/* Moves past a pair. */
void nbdp_shift_model_advance(nbdp_shift_model *self, const nbdp_pair *pair);
