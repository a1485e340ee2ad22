#include "proto/navdat/group.h"

#include <string.h>

#include "common/fec/crc.h"
#include "common/util/bits.h"

enum {
    HEADER_BYTES = 7,
    TYPE_HEADER = 0,
    TYPE_BODY = 1,
    MIN_FULL_GROUP_BYTES = 8 * NAVDAT_GROUP_OVERHEAD,
};

static uint32_t divide_up(uint32_t size, uint32_t unit)
{
    return (size + unit - 1) / unit;
}

uint32_t navdat_group_segment_size(navdat_mode mode)
{
    uint32_t per_frame = navdat_mode_frame_bytes(mode) - NAVDAT_PACKET_OVERHEAD;
    return divide_up(MIN_FULL_GROUP_BYTES, per_frame) * per_frame - NAVDAT_GROUP_OVERHEAD;
}

uint32_t navdat_group_count(const navdat_layout *layout)
{
    return divide_up(layout->header_size, layout->segment_size) +
           divide_up(layout->body_size, layout->segment_size);
}

/* Everything about group `index` but its bytes. */
static navdat_group locate(const navdat_layout *layout, uint32_t index)
{
    uint32_t header_count = divide_up(layout->header_size, layout->segment_size);
    navdat_group group = {.body = index >= header_count, .number = index};
    uint32_t part_size = group.body ? layout->body_size : layout->header_size;
    uint32_t count = divide_up(part_size, layout->segment_size);
    if (group.body)
        group.number = index == header_count ? count - 1 : index - header_count - 1;
    group.last = group.number == count - 1;
    group.size =
        group.last ? part_size - group.number * layout->segment_size : layout->segment_size;
    return group;
}

navdat_span navdat_group_span(const navdat_layout *layout, uint32_t index)
{
    navdat_group group = locate(layout, index);
    size_t start = group.body ? layout->header_size : 0;
    return (navdat_span){start + (size_t)group.number * layout->segment_size, group.size};
}

size_t navdat_group_encode(const navdat_layout *layout, uint32_t index, const uint8_t *segment,
                           uint8_t out[NAVDAT_MAX_GROUP_BYTES])
{
    navdat_group group = locate(layout, index);
    size_t at = 0;
    memset(out, 0, HEADER_BYTES);
    bits_put(out, &at, 16, layout->transport_id);
    bits_put(out, &at, 16, layout->tag);
    bits_put(out, &at, 2, group.body ? TYPE_BODY : TYPE_HEADER);
    bits_put(out, &at, 1, group.last);
    bits_put(out, &at, 21, group.number);
    memcpy(out + HEADER_BYTES, segment, group.size);
    crc16_drm_append(out, HEADER_BYTES + group.size);
    return group.size + NAVDAT_GROUP_OVERHEAD;
}

bool navdat_group_decode(const uint8_t *bytes, size_t size, navdat_group *group)
{
    if (size <= NAVDAT_GROUP_OVERHEAD || size > NAVDAT_MAX_GROUP_BYTES ||
        !crc16_drm_holds(bytes, size))
        return false;
    size_t at = 0;
    group->transport_id = (uint16_t)bits_get(bytes, &at, 16);
    group->tag = (uint16_t)bits_get(bytes, &at, 16);
    uint64_t type = bits_get(bytes, &at, 2);
    group->body = type == TYPE_BODY;
    group->last = bits_get(bytes, &at, 1);
    group->number = (uint32_t)bits_get(bytes, &at, 21);
    group->segment = bytes + HEADER_BYTES;
    group->size = size - NAVDAT_GROUP_OVERHEAD;
    return type == TYPE_HEADER || type == TYPE_BODY;
}

uint32_t navdat_group_file_id(const uint8_t *bytes)
{
    size_t at = 0;
    return (uint32_t)bits_get(bytes, &at, 32);
}
