#include "proto/vdes/ter/segment.h"

#include <string.h>
#include <zlib.h>

#include "common/util/sha256.h"
#include "proto/vdes/ter/slot_map.h"

enum {
    SEGMENT_HEADER_BYTES = 4, /* Table 52 */
    DATA_AT = VDE_SEGMENT_OVERHEAD - VDE_SEAL_BYTES,
    UNACKNOWLEDGED = 1 << 23, /* in the total */
};

typedef enum {
    SEGMENT,
    SHORT,
    RECEIPTS,
} payload_kind;

uint64_t vde_transfer_tag(const vdes_transfer *transfer)
{
    uint8_t named[SHA256_BYTES + 13], digest[SHA256_BYTES];
    sha256(transfer->data, transfer->size, named);
    vde_number_put(named + SHA256_BYTES, 8, transfer->id);
    vde_number_put(named + SHA256_BYTES + 8, 4, transfer->destination);
    named[SHA256_BYTES + 12] = (uint8_t)(2 * transfer->single_slot + transfer->unacknowledged);
    sha256(named, sizeof named, digest);
    return vde_number_get(digest, VDE_TAG_BYTES);
}

static uint32_t seal(const vde_message *head, int64_t slot, payload_kind kind, const uint8_t *body,
                     size_t size)
{
    uint8_t context[13] = {(uint8_t)kind};
    vde_number_put(context + 1, 4, (uint64_t)(slot / VDE_TDMA_FRAME_SLOTS));
    vde_number_put(context + 5, 4, head->source);
    vde_number_put(context + 9, 4, head->destination);
    return (uint32_t)crc32(crc32(0, context, sizeof context), body, (unsigned)size);
}

/* `body` has room for the seal after its `size` bytes. */
static bool add_sealed(vdes_packet *packet, vde_message head, payload_kind kind, uint8_t *body,
                       size_t size)
{
    vde_number_put(body + size, VDE_SEAL_BYTES, seal(&head, packet->slot, kind, body, size));
    head.payload = body;
    head.size = size + VDE_SEAL_BYTES;
    return vde_packet_add(packet, &head);
}

static bool is_sealed(const vde_message *message, int64_t slot, payload_kind kind, size_t least)
{
    if (message->size < least + VDE_SEAL_BYTES)
        return false;
    size_t size = message->size - VDE_SEAL_BYTES;
    return vde_number_get(message->payload + size, VDE_SEAL_BYTES) ==
           seal(message, slot, kind, message->payload, size);
}

bool vde_segment_add(vdes_packet *packet, vde_message head, const vde_segment *segment)
{
    uint8_t body[VDES_MAX_PAYLOAD_BYTES];
    if (segment->size > sizeof body - VDE_SEGMENT_OVERHEAD)
        return false;
    vde_number_put(body, 2, segment->tag >> 32);
    vde_number_put(body + 2, 2, segment->size + VDE_SEGMENT_OVERHEAD - SEGMENT_HEADER_BYTES);
    vde_number_put(body + 4, 4, segment->tag);
    vde_number_put(body + 8, 3, segment->total | (segment->acknowledged ? 0 : UNACKNOWLEDGED));
    vde_number_put(body + 11, 3, segment->offset);
    if (segment->size)
        memcpy(body + DATA_AT, segment->data, segment->size);
    return add_sealed(packet, head, SEGMENT, body, DATA_AT + segment->size);
}

bool vde_segment_read(const vde_message *message, int64_t slot, vde_segment *out)
{
    if (!is_sealed(message, slot, SEGMENT, DATA_AT))
        return false;
    const uint8_t *body = message->payload;
    uint32_t total = (uint32_t)vde_number_get(body + 8, 3);
    *out = (vde_segment){.tag = vde_number_get(body, 2) << 32 | vde_number_get(body + 4, 4),
                         .acknowledged = message->destination && !(total & UNACKNOWLEDGED),
                         .total = total % UNACKNOWLEDGED,
                         .offset = (uint32_t)vde_number_get(body + 11, 3),
                         .data = body + DATA_AT,
                         .size = message->size - VDE_SEGMENT_OVERHEAD};
    return vde_number_get(body + 2, 2) == message->size - SEGMENT_HEADER_BYTES &&
           out->total <= VDES_MAX_TRANSFER_BYTES && out->offset + out->size <= out->total;
}

bool vde_short_add(vdes_packet *packet, vde_message head, const vde_segment *whole)
{
    uint8_t body[VDES_MAX_PAYLOAD_BYTES];
    if (whole->size > sizeof body - VDE_TAG_BYTES - VDE_SEAL_BYTES)
        return false;
    vde_number_put(body, VDE_TAG_BYTES, whole->tag);
    memcpy(body + VDE_TAG_BYTES, whole->data, whole->size);
    return add_sealed(packet, head, SHORT, body, VDE_TAG_BYTES + whole->size);
}

bool vde_short_read(const vde_message *message, int64_t slot, vde_segment *out)
{
    if (!is_sealed(message, slot, SHORT, VDE_TAG_BYTES + 1))
        return false;
    size_t size = message->size - VDE_TAG_BYTES - VDE_SEAL_BYTES;
    *out = (vde_segment){.tag = vde_number_get(message->payload, VDE_TAG_BYTES),
                         .acknowledged = message->type == VDE_SHORT_ACKED &&
                                         message->retransmission != VDE_NO_ACK_WANTED,
                         .total = (uint32_t)size,
                         .data = message->payload + VDE_TAG_BYTES,
                         .size = size};
    return true;
}

bool vde_ack_add(vdes_packet *packet, const vde_message *ack, const vde_receipts *receipts)
{
    uint8_t body[VDE_MAX_RECEIPTS * VDE_TAG_BYTES + VDE_SEAL_BYTES];
    for (size_t i = 0; i < receipts->count; i++)
        vde_number_put(body + i * VDE_TAG_BYTES, VDE_TAG_BYTES, receipts->tags[i]);
    vde_message head = *ack;
    head.type = VDE_SHORT;
    size_t before = packet->size;
    if (vde_packet_add(packet, ack) &&
        (!receipts->count ||
         add_sealed(packet, head, RECEIPTS, body, receipts->count * VDE_TAG_BYTES)))
        return true;
    packet->size = before;
    return false;
}

bool vde_receipts_read(const vde_message *message, int64_t slot, vde_receipts *out)
{
    if (message->type != VDE_SHORT || !is_sealed(message, slot, RECEIPTS, VDE_TAG_BYTES))
        return false;
    size_t size = message->size - VDE_SEAL_BYTES;
    if (size % VDE_TAG_BYTES || size / VDE_TAG_BYTES > VDE_MAX_RECEIPTS)
        return false;
    out->count = size / VDE_TAG_BYTES;
    for (size_t i = 0; i < out->count; i++)
        out->tags[i] = vde_number_get(message->payload + i * VDE_TAG_BYTES, VDE_TAG_BYTES);
    return true;
}

void vde_receipts_note(vde_receipts *receipts, uint64_t tag)
{
    size_t at = 0;
    while (at < receipts->count && receipts->tags[at] != tag)
        at++;
    if (at == VDE_MAX_RECEIPTS)
        at--;
    else if (at == receipts->count)
        receipts->count++;
    memmove(receipts->tags + 1, receipts->tags, at * sizeof tag);
    receipts->tags[0] = tag;
}
