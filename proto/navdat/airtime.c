#include "proto/navdat/airtime.h"

#include "proto/navdat/header.h"
#include "proto/navdat/packer.h"

uint32_t navdat_airtime_frames(const navdat_layout *layout, navdat_mode mode)
{
    size_t frame_bytes = navdat_mode_frame_bytes(mode), room = 0;
    uint32_t frames = 0, count = navdat_group_count(layout);
    for (uint32_t index = 0; index < count; index++) {
        size_t size = navdat_group_span(layout, index).size + NAVDAT_GROUP_OVERHEAD;
        for (size_t left = size; left;) {
            size_t share = navdat_packer_share(size, left, room, frame_bytes);
            frames += share == 0;
            room = share ? room - share - NAVDAT_PACKET_OVERHEAD : frame_bytes;
            left -= share;
        }
    }
    return frames;
}

uint32_t navdat_airtime_bound(size_t content_size, navdat_mode mode)
{
    size_t segment = navdat_group_segment_size(mode);
    size_t frames_per_group = (segment + NAVDAT_GROUP_OVERHEAD) /
                              (navdat_mode_frame_bytes(mode) - NAVDAT_PACKET_OVERHEAD);
    size_t groups = (NAVDAT_MAX_WRITTEN_HEADER_BYTES + segment - 1) / segment +
                    (content_size + segment - 1) / segment;
    return (uint32_t)(groups * frames_per_group);
}
