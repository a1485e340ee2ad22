#include "proto/vdes/ter/message.h"

#include <string.h>

#include "common/util/mem.h"
#include "proto/vdes/ter/board.h"
#include "proto/vdes/ter/status.h"

enum {
    PREFIX_BYTES = 3, /* type and length */
    MAX_FIELDS = 9,
};

typedef struct {
    uint8_t member; /* its offset in a vde_message */
    uint8_t bytes;  /* 0 after the last */
    uint32_t least, most;
} field;

typedef struct {
    const char *name;
    bool has_payload;
    field fields[MAX_FIELDS + 1];
} layout;

/* clang-format off */
#define RANGE(name, bytes, least, most) {offsetof(vde_message, name), bytes, least, most}
#define ANY(name, bytes) RANGE(name, bytes, 0, UINT32_MAX)
#define ADDRESS ANY(source, 4), ANY(session, 1), ANY(destination, 4)
#define COUNT(least) RANGE(count, 1, least, VDE_SESSION_FRAGMENTS)

/* Tables 34 to 40, 43, 44 and 47 to 50, by type. */
static const layout LAYOUTS[] = {
    [VDE_MEDIA_ACCESS] = {"media access control", false,
        {ANY(priority, 1), RANGE(interval, 2, 0, 511), RANGE(short_limit, 1, 0, 127),
         ANY(status, 1)}},
    [VDE_ALLOCATION] = {"resource allocation", false,
        {ANY(source, 4), ANY(destination, 4), ANY(data_channel, 1), ANY(signalling_channel, 1),
         ANY(link, 1), RANGE(delay, 1, 1, 255), ANY(session, 1), ANY(cqi, 1)}},
    [VDE_ACK] = {"acknowledgement", false,
        {ANY(source, 4), ANY(destination, 4), ANY(session, 1), ANY(masks[0], 2), ANY(masks[1], 2),
         ANY(masks[2], 2), ANY(cqi, 1), RANGE(acm, 1, 0, 3), RANGE(power, 1, 0, 2)}},
    [VDE_BOARD_START] = {"bulletin board start", true, {ANY(source, 4)}},
    [VDE_BOARD_CONTINUATION] = {"bulletin board continuation", true, {ANY(source, 4)}},
    [VDE_BOARD_END] = {"bulletin board end", true, {ANY(source, 4)}},
    [VDE_START] = {"start fragment", true,
        {ADDRESS, COUNT(1), ANY(number, 1), RANGE(more, 1, 0, 1)}},
    [VDE_CONTINUATION] = {"continuation fragment", true,
        {ADDRESS, COUNT(3), RANGE(place, 1, 2, 13), ANY(number, 1)}},
    [VDE_END] = {"end fragment", true,
        {ADDRESS, COUNT(2), ANY(number, 1), RANGE(more, 1, 0, 1)}},
    [VDE_PADDING] = {"padding", false, {{0}}},
    [VDE_REQUEST] = {"resource request", false,
        {ANY(origin, 4), ANY(source, 4), ANY(destination, 4), ANY(target, 4), ANY(priority, 1),
         ANY(capabilities, 4)}},
    [VDE_SHORT_ACKED] = {"short data message with acknowledgement", true,
        {ANY(source, 4), ANY(session, 1), RANGE(destination, 4, 1, UINT32_MAX),
         ANY(retransmission, 1)}},
    [VDE_SHORT] = {"short data message", true, {ADDRESS}},
};
/* clang-format on */

const char *vde_message_name(int type)
{
    return type >= 0 && (size_t)type < COUNT_OF(LAYOUTS) ? LAYOUTS[type].name : NULL;
}

size_t vde_message_header_bytes(unsigned type)
{
    size_t size = PREFIX_BYTES;
    for (const field *each = LAYOUTS[type].fields; each->bytes; each++)
        size += each->bytes;
    return size;
}

size_t vde_packet_room(const vdes_packet *packet)
{
    return vdes_link_payload_bytes(vdes_link_find(packet->link, NULL)) - packet->size;
}

bool vde_packet_add(vdes_packet *packet, const vde_message *message)
{
    size_t length = vde_message_header_bytes(message->type) + message->size;
    if (length > vde_packet_room(packet))
        return false;
    uint8_t *at = packet->bytes + packet->size;
    at[0] = (uint8_t)message->type;
    vde_number_put(at + 1, 2, length);
    at += PREFIX_BYTES;
    for (const field *each = LAYOUTS[message->type].fields; each->bytes; at += each++->bytes)
        vde_number_put(at, each->bytes, *(const uint32_t *)((const char *)message + each->member));
    if (message->size)
        memcpy(at, message->payload, message->size);
    packet->size += length;
    return true;
}

void vde_packet_pad(vdes_packet *packet)
{
    size_t room = vde_packet_room(packet);
    memset(packet->bytes + packet->size, VDE_PADDING, room);
    packet->size += room;
}

static vde_packet_verdict read_message(const uint8_t *bytes, size_t size, vde_message *out)
{
    if (!vde_message_name(bytes[0]))
        return VDE_PACKET_MALFORMED;
    if (size < PREFIX_BYTES)
        return VDE_PACKET_CUT;
    const layout *table = &LAYOUTS[bytes[0]];
    size_t length = vde_number_get(bytes + 1, 2), at = PREFIX_BYTES;
    size_t header = vde_message_header_bytes(bytes[0]);
    if (length < header || length > (table->has_payload ? VDES_MAX_PAYLOAD_BYTES : header))
        return VDE_PACKET_MALFORMED;
    if (length > size)
        return VDE_PACKET_CUT;
    *out = (vde_message){.type = bytes[0],
                         .payload = bytes + header,
                         .size = length - header,
                         .bytes = bytes,
                         .length = length};
    for (const field *each = table->fields; each->bytes; at += each++->bytes) {
        uint32_t value = (uint32_t)vde_number_get(bytes + at, each->bytes);
        if (value < each->least || value > each->most)
            return VDE_PACKET_MALFORMED;
        *(uint32_t *)((char *)out + each->member) = value;
    }
    return out->place && out->place >= out->count ? VDE_PACKET_MALFORMED : VDE_PACKET_GOOD;
}

static bool is_final_padding(const uint8_t *bytes, size_t size)
{
    return (bytes[0] == 0 || bytes[0] == VDE_PADDING) && memcmp(bytes, bytes + 1, size - 1) == 0;
}

vde_packet_verdict vde_packet_read(const vdes_packet *packet, vde_message out[VDE_MAX_MESSAGES],
                                   size_t *count)
{
    *count = 0;
    if (packet->size > sizeof packet->bytes)
        return VDE_PACKET_MALFORMED;
    for (size_t at = 0; at < packet->size;) {
        if (is_final_padding(packet->bytes + at, packet->size - at))
            break;
        if (packet->bytes[at] == VDE_PADDING) {
            at++;
            continue;
        }
        if (*count == VDE_MAX_MESSAGES)
            return VDE_PACKET_MALFORMED;
        vde_packet_verdict verdict =
            read_message(packet->bytes + at, packet->size - at, &out[*count]);
        if (verdict != VDE_PACKET_GOOD)
            return verdict;
        at += out[(*count)++].length;
    }
    return packet->size ? VDE_PACKET_GOOD : VDE_PACKET_CUT;
}

unsigned vde_fragment_index(const vde_message *fragment)
{
    if (fragment->type == VDE_START)
        return 0;
    return (fragment->type == VDE_END ? fragment->count : fragment->place) - 1;
}

size_t vde_packet_summarise(const vdes_packet *packet, vde_summary out[VDE_MAX_SUMMARY])
{
    vde_message messages[VDE_MAX_MESSAGES];
    size_t count;
    if (vde_packet_read(packet, messages, &count) != VDE_PACKET_GOOD)
        return 0;
    if (count > VDE_MAX_SUMMARY)
        count = VDE_MAX_SUMMARY;
    for (size_t i = 0; i < count; i++) {
        const vde_message *each = &messages[i];
        uint8_t channel = each->type == VDE_ALLOCATION ? each->data_channel : VDE_NO_CHANNEL;
        out[i] = (vde_summary){each->type, each->source, each->destination, channel, each->length};
    }
    return count;
}
