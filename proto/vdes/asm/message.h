/* ASM messages 0 to 6 (M.2092-1 Annex 3, Tables 25 to 31). */
#pragma once

#include "proto/vdes/traffic.h"

typedef enum {
    ASM_AIS,
    ASM_SCHEDULED_BROADCAST,
    ASM_BROADCAST,
    ASM_SCHEDULED_ADDRESSED,
    ASM_ADDRESSED,
    ASM_ACK,
    ASM_GEOGRAPHIC,
    ASM_MESSAGE_TYPES,
} asm_message_type;

enum {
    ASM_ID_BYTES = 2,
    ASM_MAX_DATA_BYTES = 165, /* message 0 on link 3 */
    ASM_MAX_BURST_SLOTS = 3,
    ASM_MAX_BLOCKS = 15,
    ASM_ANNOUNCED = 3, /* the transmissions that one communication state reserves */
    ASM_SESSIONS = 64,
    ASM_PER_DEGREE = 600,
};

/* A message uses only the members that its table has. */
typedef struct {
    int64_t type, retransmit, repeat, session, source, destination;
    int64_t east, north, west, south; /* in tenths of a minute */
    int64_t nack_mask, rate_request, cqi;
    /* The communication state (Table 20). */
    int64_t counter, block, increment[ASM_ANNOUNCED], slots[ASM_ANNOUNCED];
    int64_t bits;                     /* the data count, which includes the identifier */
    uint8_t data[ASM_MAX_DATA_BYTES]; /* zero after `bits` */
} asm_message;

/* The coded terrestrial link of 1 to 3 slots. */
static inline const vdes_link *asm_link_of(int slots)
{
    return vdes_link_find(4 + slots, NULL);
}

/* The most bits of data, with the identifier, that a message holds on a link. */
size_t asm_message_capacity(asm_message_type type, const vdes_link *link);

/* Sets the link, size and bytes of a packet. The data must fit. */
void asm_message_write(const asm_message *message, const vdes_link *link, vdes_packet *packet);

/* Reads a packet, or says what is wrong with it. */
bool asm_message_read(const vdes_packet *packet, asm_message *message, sc_error *err);

/* Whether it has a communication state. */
static inline bool asm_message_is_scheduled(int64_t type)
{
    return type == ASM_SCHEDULED_BROADCAST || type == ASM_SCHEDULED_ADDRESSED;
}

/* Whether it asks for an acknowledgement. */
static inline bool asm_message_is_addressed(int64_t type)
{
    return type == ASM_SCHEDULED_ADDRESSED || type == ASM_ADDRESSED;
}

/* A run of slots. */
typedef struct {
    int64_t slot;
    int count;
} asm_span;

/* The slots that a message sent in `slot` reserves, in order. Returns how many spans. */
int asm_message_reserves(const asm_message *message, int64_t slot, asm_span out[ASM_ANNOUNCED]);
