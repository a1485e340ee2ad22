/* What a mode A station sends, or hears, in one cycle. */
#pragma once

#include <string.h>

#include "proto/nbdp/alphabet.h"

enum {
    ARQ_BLOCK = 3,       /* signals */
    ARQ_CALL_BLOCKS = 3, /* in the longest call signal */
};

/* A block, a control signal, or with a count of 0 nothing: silence, or something mutilated. */
typedef struct {
    uint8_t count;
    uint8_t signals[ARQ_BLOCK];
} arq_burst;

/* A burst of one signal. */
static inline arq_burst arq_control(uint8_t signal)
{
    return (arq_burst){1, {signal}};
}

/* A burst of three. */
static inline arq_burst arq_block(uint8_t first, uint8_t second, uint8_t third)
{
    return (arq_burst){ARQ_BLOCK, {first, second, third}};
}

/* Whether two bursts are the same. */
static inline bool arq_burst_equal(arq_burst a, arq_burst b)
{
    return a.count == b.count && memcmp(a.signals, b.signals, a.count) == 0;
}
