#include "proto/vdes/asm/inbox.h"

#include <string.h>

#include "common/util/mem.h"
#include "common/util/rng.h"

enum {
    BLOCK_IDS = 16,
    LONGEST_CHAIN_SLOTS = BLOCK_IDS * 255,
};

typedef struct {
    uint8_t size, data[ASM_MAX_DATA_BYTES];
} block;

struct asm_record {
    uint32_t source;
    int type, session;
    int64_t first, last; /* the slots in which it was heard */
    unsigned held;       /* a bit for each block */
    int total;           /* 0 until it is known */
    bool whole;
    uint64_t digests[BLOCK_IDS];
    block *blocks; /* until it is whole */
};

static uint64_t digest_of(const asm_message *message)
{
    rng mix = {(uint64_t)message->bits};
    const int64_t box[] = {message->east, message->north, message->west, message->south};
    for (size_t i = 0; i < COUNT_OF(box); i++)
        mix.state = rng_next(&mix) ^ (uint64_t)box[i];
    for (int64_t i = 0; i < (message->bits + 7) / 8; i++)
        mix.state = rng_next(&mix) ^ message->data[i];
    return rng_next(&mix);
}

static asm_record *find(const asm_inbox *self, uint32_t source, int session, bool addressed)
{
    for (size_t i = 0; i < self->count; i++) {
        asm_record *record = &self->records[i];
        if (record->source == source && record->session == session &&
            asm_message_is_addressed(record->type) == addressed)
            return record;
    }
    return NULL;
}

static void drop_blocks(asm_inbox *self, asm_record *record)
{
    self->chains -= record->blocks != NULL;
    free(record->blocks);
    record->blocks = NULL;
}

static void forget(asm_inbox *self, asm_record *record, asm_counters *counters)
{
    counters->incomplete += !record->whole;
    drop_blocks(self, record);
    memmove(record, &self->records[--self->count], sizeof *record);
}

static bool is_expired(const asm_record *record, int64_t slot)
{
    return slot - record->last >=
           (asm_message_is_addressed(record->type) ? ASM_MEMORY_SLOTS : VDES_SLOTS_PER_FRAME);
}

void asm_inbox_expire(asm_inbox *self, int64_t slot, asm_counters *counters)
{
    for (size_t i = self->count; i--;)
        if (is_expired(&self->records[i], slot))
            forget(self, &self->records[i], counters);
}

/* Forgets the oldest that may go. A whole addressed message may not: a retry would repeat it. */
static bool make_room(asm_inbox *self, bool unfinished, asm_counters *counters)
{
    asm_record *oldest = NULL;
    for (size_t i = 0; i < self->count; i++) {
        asm_record *record = &self->records[i];
        if (record->whole && (unfinished || asm_message_is_addressed(record->type)))
            continue;
        if (!oldest || record->last < oldest->last)
            oldest = record;
    }
    if (oldest)
        forget(self, oldest, counters);
    return oldest != NULL;
}

static asm_record *open_record(asm_inbox *self, const asm_message *message, int64_t slot, int total,
                               asm_counters *counters)
{
    if (total != 1 && self->chains == ASM_INBOX_CHAINS)
        make_room(self, true, counters);
    if (self->count == ASM_INBOX_RECORDS && !make_room(self, false, counters))
        return NULL;
    if (self->count == self->capacity) {
        self->capacity = self->capacity ? self->capacity * 2 : 8;
        self->records = mem_resize(self->records, self->capacity, sizeof *self->records);
    }
    asm_record *record = &self->records[self->count++];
    *record = (asm_record){.source = (uint32_t)message->source,
                           .type = (int)message->type,
                           .session = (int)message->session,
                           .first = slot,
                           .blocks = mem_alloc(BLOCK_IDS, sizeof(block))};
    self->chains++;
    return record;
}

/* Whether a block can belong to the message on record, and not to a later one of that session. */
static bool continues(const asm_record *record, const asm_message *message, int64_t slot, int id,
                      int total)
{
    if (record->type != message->type || is_expired(record, slot))
        return false;
    if (!message->retransmit &&
        slot - record->first >= (record->whole ? VDES_SLOTS_PER_FRAME : LONGEST_CHAIN_SLOTS))
        return false;
    if (record->total ? id >= record->total || (total && total != record->total)
                      : total && record->held >> total)
        return false;
    if (record->held >> id & 1)
        return record->digests[id] == digest_of(message);
    /* A first attempt sends its blocks in order. */
    return message->retransmit || !(record->held >> id) || slot < record->last;
}

/* Every block repeats the application identifier. */
static void join(const asm_record *record, buffer *whole)
{
    for (int i = 0; i < record->total; i++) {
        size_t skip = i ? ASM_ID_BYTES : 0;
        buffer_append(whole, record->blocks[i].data + skip, record->blocks[i].size - skip);
    }
}

static bool same_application(const asm_record *record, const asm_message *message)
{
    for (int i = 0; record->blocks && i < BLOCK_IDS; i++)
        if (record->held >> i & 1)
            return !memcmp(record->blocks[i].data, message->data, ASM_ID_BYTES);
    return true;
}

asm_arrival asm_inbox_add(asm_inbox *self, const asm_message *message, int64_t slot, buffer *whole,
                          asm_counters *counters)
{
    /* A retry leaves blocks out, so only its last block tells the length of the chain. */
    int id = message->counter ? (int)message->block : 0;
    int left = message->counter ? (int)message->counter : 1;
    int total = message->retransmit && left > 1 ? 0 : id + left;
    asm_record *record = find(self, (uint32_t)message->source, (int)message->session,
                              asm_message_is_addressed(message->type));
    if (record &&
        !(continues(record, message, slot, id, total) && same_application(record, message))) {
        forget(self, record, counters);
        record = NULL;
    }
    if (!record && !(record = open_record(self, message, slot, total, counters)))
        return ASM_NO_ROOM;
    record->last = slot > record->last || !record->held ? slot : record->last;
    if (record->held >> id & 1 || !record->blocks)
        return ASM_DUPLICATE;
    record->held |= 1u << id;
    record->total = total ? total : record->total;
    record->digests[id] = digest_of(message);
    record->blocks[id].size = (uint8_t)((message->bits + 7) / 8);
    memcpy(record->blocks[id].data, message->data, record->blocks[id].size);
    record->whole = record->held == (1u << record->total) - 1;
    if (!record->whole)
        return ASM_TAKEN;
    join(record, whole);
    drop_blocks(self, record);
    return ASM_WHOLE;
}

int asm_inbox_missing(const asm_inbox *self, uint32_t source, int session)
{
    const asm_record *record = find(self, source, session, true);
    if (!record)
        return -1;
    return (int)(~record->held & ((1u << (record->total ? record->total : BLOCK_IDS)) - 1));
}

void asm_inbox_free(asm_inbox *self)
{
    for (size_t i = 0; i < self->count; i++)
        free(self->records[i].blocks);
    free(self->records);
    *self = (asm_inbox){0};
}
