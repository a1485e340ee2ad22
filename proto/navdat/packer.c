#include "proto/navdat/packer.h"

#include "common/util/mem.h"

typedef struct {
    navdat_outgoing group;
    size_t left; /* unsent bytes of the group; 0 when the lane holds none */
    bool used;
    uint32_t file_id; /* of the last packet sent */
    bool toggle;
} lane_state;

struct navdat_packer {
    navdat_group_source source;
    void *context;
    lane_state lanes[MSI_PRIORITY_COUNT];
};

navdat_packer *navdat_packer_create(navdat_group_source source, void *context)
{
    navdat_packer *packer = mem_alloc(1, sizeof *packer);
    packer->source = source;
    packer->context = context;
    return packer;
}

size_t navdat_packer_share(size_t size, size_t left, size_t room, size_t frame_bytes)
{
    /* A group that exactly fills frames starts with one. Out of step, every group would straddle
     * two frames and every lost frame would cost two groups. */
    bool fills_frames = size % (frame_bytes - NAVDAT_PACKET_OVERHEAD) == 0;
    if (room <= NAVDAT_PACKET_OVERHEAD || (fills_frames && left == size && room < frame_bytes))
        return 0;
    room -= NAVDAT_PACKET_OVERHEAD;
    return left < room ? left : room;
}

/* Whether the lane has a group to send, after asking the source if it held none. */
static bool load(navdat_packer *packer, msi_priority priority)
{
    lane_state *lane = &packer->lanes[priority];
    if (!lane->left && packer->source(packer->context, priority, &lane->group))
        lane->left = lane->group.size;
    return lane->left > 0;
}

/* Writes the next `size` bytes of the lane's group as a packet, and returns its length. */
static size_t send_piece(lane_state *lane, msi_priority priority, size_t size, uint8_t *out,
                         navdat_piece *piece)
{
    /* M.2010-1 Annex 4, 5.1: the toggle changes with the file, and not for a repeat. */
    uint32_t file_id = navdat_group_file_id(lane->group.bytes);
    if (lane->used && file_id != lane->file_id)
        lane->toggle = !lane->toggle;
    lane->used = true;
    lane->file_id = file_id;

    size_t sent = lane->group.size - lane->left;
    lane->left -= size;
    *piece = (navdat_piece){lane->group.ticket, priority, sent == 0, lane->left == 0};
    navdat_packet packet = {.id = (uint16_t)priority,
                            .toggle = lane->toggle,
                            .first = piece->first,
                            .last = piece->last,
                            .data = lane->group.bytes + sent,
                            .size = size};
    return navdat_packet_encode(&packet, out);
}

bool navdat_packer_execute(navdat_packer *packer, navdat_mode mode, uint8_t *data,
                           navdat_manifest *manifest)
{
    size_t frame_bytes = navdat_mode_frame_bytes(mode), used = 0;
    manifest->count = 0;
    msi_priority priority = MSI_DISTRESS;
    while (priority <= MSI_ROUTINE && frame_bytes - used > NAVDAT_PACKET_OVERHEAD) {
        if (!load(packer, priority)) {
            priority++;
            continue;
        }
        lane_state *lane = &packer->lanes[priority];
        size_t size =
            navdat_packer_share(lane->group.size, lane->left, frame_bytes - used, frame_bytes);
        if (!size)
            break; /* no lower lane overtakes a waiting group */
        used += send_piece(lane, priority, size, data + used, &manifest->pieces[manifest->count++]);
    }
    navdat_packet_pad(data + used, frame_bytes - used);
    return used > 0;
}

bool navdat_packer_holds(const navdat_packer *packer, msi_priority lane, navdat_ticket *ticket)
{
    if (!packer->lanes[lane].left)
        return false;
    if (ticket)
        *ticket = packer->lanes[lane].group.ticket;
    return true;
}

void navdat_packer_abandon(navdat_packer *packer, msi_priority lane)
{
    packer->lanes[lane].left = 0;
}

void navdat_packer_destroy(navdat_packer *packer)
{
    free(packer);
}
