#include "proto/vdes/asm/message.h"

#include <stdlib.h>
#include <string.h>

#include "common/util/bits.h"
#include "common/util/mem.h"
#include "proto/vdes/asm/node.h"

enum {
    ALL = (1 << ASM_MESSAGE_TYPES) - 1,
    ACK = 1 << ASM_ACK,
    AREA = 1 << ASM_GEOGRAPHIC,
    SCHEDULED = 1 << ASM_SCHEDULED_BROADCAST | 1 << ASM_SCHEDULED_ADDRESSED,
    DIRECTED = 1 << ASM_SCHEDULED_ADDRESSED | 1 << ASM_ADDRESSED | ACK,
    LONGEST_PERIOD = 13500,
};

typedef enum {
    UNSIGNED,
    SIGNED,
    SPARE,
    DATA, /* all the room that the other fields leave */
} field_kind;

typedef struct {
    unsigned messages; /* a bit for each that has it */
    unsigned width;
    field_kind kind;
    size_t offset;
} field;

#define AT(member) offsetof(asm_message, member)

static const field FIELDS[] = {
    {ALL, 4, UNSIGNED, AT(type)},
    {ALL, 1, UNSIGNED, AT(retransmit)},
    {ALL, 2, UNSIGNED, AT(repeat)},
    {ALL, 6, UNSIGNED, AT(session)},
    {ALL, 32, UNSIGNED, AT(source)},
    {DIRECTED, 32, UNSIGNED, AT(destination)},
    {AREA, 18, SIGNED, AT(east)},
    {AREA, 17, SIGNED, AT(north)},
    {AREA, 18, SIGNED, AT(west)},
    {AREA, 17, SIGNED, AT(south)},
    {ACK, 16, UNSIGNED, AT(nack_mask)},
    {ACK, 2, UNSIGNED, AT(rate_request)},
    {ACK, 8, UNSIGNED, AT(cqi)},
    {ALL & ~ACK, 11, UNSIGNED, AT(bits)},
    {AREA, 2, SPARE, 0},
    {ALL & ~ACK, 0, DATA, 0},
    {SCHEDULED, 4, UNSIGNED, AT(counter)},
    {SCHEDULED, 4, UNSIGNED, AT(block)},
    {SCHEDULED, 8, UNSIGNED, AT(increment[0])},
    {SCHEDULED, 2, UNSIGNED, AT(slots[0])},
    {SCHEDULED, 8, UNSIGNED, AT(increment[1])},
    {SCHEDULED, 2, UNSIGNED, AT(slots[1])},
    {SCHEDULED, 8, UNSIGNED, AT(increment[2])},
    {SCHEDULED, 2, UNSIGNED, AT(slots[2])},
    {SCHEDULED, 2, SPARE, 0},
};

static const char *const NAMES[] = {"AIS message",         "scheduled broadcast", "broadcast",
                                    "scheduled addressed", "addressed",           "acknowledgement",
                                    "geographic multicast"};

size_t asm_message_capacity(asm_message_type type, const vdes_link *link)
{
    size_t bits = vdes_link_payload_bytes(link) * 8;
    for (const field *row = FIELDS; row < FIELDS + COUNT_OF(FIELDS); row++)
        bits -= row->messages >> type & 1 ? row->width : 0;
    return bits;
}

/* The data starts on a byte in every message. */
static void copy_bits(uint8_t *to, const uint8_t *from, size_t bits)
{
    memcpy(to, from, bits / 8);
    if (bits % 8)
        to[bits / 8] = from[bits / 8] & (uint8_t)(0xFF00 >> bits % 8);
}

void asm_message_write(const asm_message *message, const vdes_link *link, vdes_packet *packet)
{
    size_t at = 0;
    packet->link = link->id;
    packet->size = vdes_link_payload_bytes(link);
    memset(packet->bytes, 0, packet->size);
    for (const field *row = FIELDS; row < FIELDS + COUNT_OF(FIELDS); row++) {
        int64_t value = 0;
        if (!(row->messages >> message->type & 1))
            continue;
        if (row->kind == DATA) {
            copy_bits(packet->bytes + at / 8, message->data, (size_t)message->bits);
            at += asm_message_capacity(message->type, link);
        } else if (row->kind != SPARE) {
            memcpy(&value, (const char *)message + row->offset, sizeof value);
        }
        bits_put(packet->bytes, &at, row->width, (uint64_t)value);
    }
}

static bool read_fields(const uint8_t *bytes, int type, const vdes_link *link, asm_message *message,
                        sc_error *err)
{
    size_t at = 0, room = asm_message_capacity(type, link), least = type == ASM_AIS ? 1 : 16;
    for (const field *row = FIELDS; row < FIELDS + COUNT_OF(FIELDS); row++) {
        if (!(row->messages >> type & 1))
            continue;
        int64_t value = (int64_t)bits_get(bytes, &at, row->width);
        int64_t range = INT64_C(1) << row->width;
        if (row->kind == SIGNED && value >= range / 2)
            value -= range;
        if (row->kind == DATA) {
            size_t bits = (size_t)message->bits;
            if (bits < least || bits > room)
                return error_set(err, ERROR_INVALID, NULL,
                                 "the data count is %zu bits, not from %zu to %zu", bits, least,
                                 room);
            copy_bits(message->data, bytes + at / 8, bits);
            at += room;
        } else if (row->kind != SPARE) {
            memcpy((char *)message + row->offset, &value, sizeof value);
        }
    }
    return true;
}

static bool check_fields(const asm_message *message, sc_error *err)
{
    if (message->block + message->counter > ASM_MAX_BLOCKS + 1)
        return error_set(err, ERROR_INVALID, NULL, "the chain runs past block 15");
    if (message->counter > 1 && message->bits % 8)
        return error_set(err, ERROR_INVALID, NULL, "a block within a chain ends within a byte");
    if (llabs(message->east) > 180 * ASM_PER_DEGREE ||
        llabs(message->west) > 180 * ASM_PER_DEGREE || message->north > 90 * ASM_PER_DEGREE ||
        message->south < -90 * ASM_PER_DEGREE || message->south > message->north)
        return error_set(err, ERROR_INVALID, NULL, "the area is not a box on the globe");
    if (DIRECTED >> message->type & 1 && !message->destination)
        return error_set(err, ERROR_INVALID, NULL, "the message is addressed to no station");
    return true;
}

bool asm_message_read(const vdes_packet *packet, asm_message *message, sc_error *err)
{
    const vdes_link *link = vdes_link_find(packet->link, NULL);
    *message = (asm_message){0};
    if (!link || link->channel->kind != VDES_ASM ||
        (packet->carrier != VDES_ASM1 && packet->carrier != VDES_ASM2))
        return error_set(err, ERROR_INVALID, NULL, "the packet is not of an ASM link and channel");
    if (packet->size != vdes_link_payload_bytes(link))
        return error_set(err, ERROR_INVALID, NULL, "link %d carries %zu bytes, not %zu", link->id,
                         vdes_link_payload_bytes(link), packet->size);
    int type = packet->bytes[0] >> 4;
    if (type >= ASM_MESSAGE_TYPES)
        return error_set(err, ERROR_INVALID, NULL, "there is no ASM message %d", type);
    return read_fields(packet->bytes, type, link, message, err) && check_fields(message, err);
}

int asm_message_reserves(const asm_message *message, int64_t slot, asm_span out[ASM_ANNOUNCED])
{
    int count = 0;
    for (int i = 0; i < ASM_ANNOUNCED; i++) {
        int64_t increment = message->increment[i];
        if (i == 0 && !message->slots[0]) /* a periodic broadcast: one increment of 16 bits */
            increment = increment << 8 | message->increment[++i];
        if (!increment || !message->slots[i] || increment > LONGEST_PERIOD)
            break;
        slot += increment;
        out[count++] = (asm_span){slot, (int)message->slots[i]};
    }
    return count;
}

bool asm_packet_describe(const vdes_packet *packet, asm_summary *out, sc_error *err)
{
    asm_message message;
    if (!asm_message_read(packet, &message, err))
        return false;
    bool identified = message.type != ASM_AIS && message.type != ASM_ACK;
    *out = (asm_summary){
        .type = (int)message.type,
        .name = NAMES[message.type],
        .source = (uint32_t)message.source,
        .destination = (uint32_t)message.destination,
        .session = (int)message.session,
        .slots = vdes_link_find(packet->link, NULL)->slots,
        .retransmission = message.retransmit,
        .block = (int)message.block,
        .blocks_left = (int)message.counter,
        .dac = identified ? message.data[0] << 2 | message.data[1] >> 6 : -1,
        .fi = identified ? message.data[1] & 63 : -1,
        .size = (size_t)(message.bits + 7) / 8,
    };
    return true;
}
