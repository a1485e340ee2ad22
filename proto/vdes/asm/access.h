/* What a station knows of each slot, and how it chooses its own (M.2092-1 Annex 3, 4.3.6, 4.5 and
 * 5.3). Channels are numbered 0 and 1. */
#pragma once

#include "common/util/rng.h"
#include "proto/vdes/asm/message.h"
#include "proto/vdes/slot.h"

enum {
    ASM_SELECTION_INTERVAL = 235,
    ASM_CANDIDATES = 8,
    ASM_LEAST_INCREMENT = 20,
    ASM_DUTY_SLOTS = 50,
    ASM_RETRY_SLOTS = 22,
    ASM_MAP_SLOTS = 1 << 14, /* a frame behind and six ahead */
};

/* The first four are of channel 0; shifted left by one, they are of channel 1. */
enum {
    SLOT_SENT = 1 << 0,
    SLOT_HEARD = 1 << 2,
    SLOT_ALLOCATED = 1 << 4,
    SLOT_AIS = 1 << 6,
    SLOT_RETRY = 1 << 8,
    SLOT_PLANNED = 1 << 9,   /* for our own burst */
    SLOT_EXCHANGE = 1 << 10, /* for a message to us, or an acknowledgement from us */
    SLOT_PROTECTED = 1 << 11,
    SLOT_VDE = 1 << 12,
};

/* How good a slot is: the first rule of 4.5.3 that admits it. */
enum {
    ASM_RULE_FREE = 1,
    ASM_RULE_VDE,
    ASM_RULE_OTHER_ASM,
    ASM_RULE_ONE_AIS,
    ASM_RULE_NONE,
};

typedef struct {
    struct {
        uint32_t lap;
        uint16_t flags;
    } map[ASM_MAP_SLOTS];
    uint8_t reserved[VDES_SLOTS_PER_FRAME]; /* FATDMA: a bit for each channel */
    int64_t now;
    bool running; /* whether `now` is known */
    rng random;
} asm_access;

/* A chosen span, and the worst that it may become and still be used. */
typedef struct {
    asm_span span;
    int rule;
} asm_choice;

/* Sets or clears flags. Slots outside the map are ignored. */
void asm_access_mark(asm_access *self, asm_span span, unsigned flags);
void asm_access_clear(asm_access *self, asm_span span, unsigned flags);

/* The flags that any slot of a span has. */
unsigned asm_access_flags(const asm_access *self, asm_span span);

/* The rule that admits a span, leaving aside the flags in `ours`. */
int asm_access_rule(const asm_access *self, int channel, asm_span span, unsigned ours);

/* FATDMA: the first usable reserved span of `slots` that starts within `starts`. */
bool asm_access_fixed(const asm_access *self, int channel, asm_span starts, int slots,
                      asm_choice *out);

/* Chooses among the candidates that start within `starts`, which is at most a selection interval:
 * by RATDMA if `persistent`, and otherwise evenly. False if there are fewer than eight. */
bool asm_access_random(asm_access *self, int channel, asm_span starts, int slots, bool persistent,
                       asm_choice *out);

/* Whether the duty cycle lets it add that many slots of new data, and of data sent again. */
bool asm_access_allows(const asm_access *self, int channel, int fresh, int retried);

/* The share of the last frame's slots that were in use. */
double asm_access_load(const asm_access *self, int channel);

/* The quiet time, in slots, that follows a transmission of `slots`. */
int asm_access_quiet(const asm_access *self, int channel, int slots);
