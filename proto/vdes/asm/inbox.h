/* Puts chains together, and remembers what has been received so that it is delivered once. */
#pragma once

#include "common/util/buffer.h"
#include "proto/vdes/asm/message.h"
#include "proto/vdes/asm/node.h"
#include "proto/vdes/slot.h"

enum {
    ASM_INBOX_RECORDS = 2048,
    ASM_INBOX_CHAINS = 128,                       /* unfinished at once */
    ASM_MEMORY_SLOTS = 15 * VDES_SLOTS_PER_FRAME, /* of an addressed message */
};

typedef struct asm_record asm_record;

/* Start from {0}. */
typedef struct {
    asm_record *records;
    size_t count, capacity, chains;
} asm_inbox;

typedef enum {
    ASM_TAKEN, /* a block of a chain that is not yet whole */
    ASM_WHOLE,
    ASM_DUPLICATE,
    ASM_NO_ROOM,
} asm_arrival;

/* Takes any message but an acknowledgement. If that makes it whole, its data is added to `whole`.
 */
asm_arrival asm_inbox_add(asm_inbox *self, const asm_message *message, int64_t slot, buffer *whole,
                          asm_counters *counters);

/* The NACK mask for an addressed session, or -1 if nothing is known of it. */
int asm_inbox_missing(const asm_inbox *self, uint32_t source, int session);

/* Forgets what is too old to be continued or repeated. */
void asm_inbox_expire(asm_inbox *self, int64_t slot, asm_counters *counters);

void asm_inbox_free(asm_inbox *self);
