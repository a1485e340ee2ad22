/* Raises an alarm when a bearer's traffic has been kept off the air for too long. */
#pragma once

#include "common/service/service.h"

enum {
    HOLDUP_CAUSES = 2
};

/* Start from {.bearer = ...}. */
typedef struct {
    const char *bearer;
    int64_t since[HOLDUP_CAUSES]; /* 0 while that cause is absent */
} holdup;

/* Takes the bearer's state, as its status names it, after each step. */
void holdup_note(holdup *self, const service *owner, const char *state, int64_t now);
