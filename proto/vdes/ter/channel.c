/* Logical channels (4.23 to 4.26), and the choice of link (4.7). */
#include "proto/vdes/ter/engine.h"

enum {
    CQI_HYSTERESIS = 4,
    FRAMES_UNTIL_FREE = 3, /* 4.24 */
    ALL_OF_VERSION_1 = 1,  /* Table 37, field 8 */
};

/* From link 17 up: about 2 dB above the thresholds of Annex 2, Table 8. */
static const int LEAST_CQI[] = {0, 80, 89};

void vde_tenure_extend(vde_tenure *tenure, uint8_t data, uint8_t signalling, int64_t from,
                       int64_t until)
{
    if (tenure->data == data && tenure->signalling == signalling && from <= tenure->until &&
        from >= tenure->from)
        tenure->until = LARGER(tenure->until, until);
    else
        *tenure = (vde_tenure){data, signalling, from, until};
}

int vde_channel_leg(const vde_node *self, uint8_t channel, int64_t slot)
{
    vde_logical logical = vde_slot_map_logical(&self->map, channel);
    bool is_it = logical.function != VDE_UNUSED &&
                 vde_slot_map_channel(&self->map, logical.leg, slot) == channel;
    return is_it ? logical.leg : -1;
}

int64_t vde_channel_last_slot(const vde_node *self, uint8_t channel, int64_t frame)
{
    int64_t first = frame * FRAME + vde_slot_map_logical(&self->map, channel).tdma;
    for (int hexslot = VDE_TDMA_FRAME_HEXSLOTS; hexslot-- > 0;)
        if (vde_channel_leg(self, channel, first + hexslot * VDE_TDMA_CHANNELS) >= 0)
            return first + hexslot * VDE_TDMA_CHANNELS;
    return -1;
}

int vde_signalling_leg(const vde_node *self, const vde_tenure *tenure, int64_t slot)
{
    int leg = vde_channel_leg(self, tenure->signalling, slot);
    if (leg < 0 || vde_channel_last_slot(self, tenure->signalling, slot / FRAME) != slot)
        return -1;
    return leg;
}

void vde_channel_mark(vde_node *self, uint8_t channel, int64_t frame)
{
    if (channel < VDE_MAX_RUNS)
        self->busy_until[channel] =
            LARGER(self->busy_until[channel], frame + 1 + FRAMES_UNTIL_FREE);
}

bool vde_channel_claim(vde_node *self, vde_grant *grant, int64_t frame)
{
    vde_allocatable pairs[VDE_MAX_PAIRS];
    size_t count = vde_slot_map_pairs(&self->map, false, pairs), free_count = 0;
    for (size_t i = 0; i < count; i++)
        if (pairs[i].to_ship && self->busy_until[pairs[i].data] <= frame &&
            self->busy_until[pairs[i].signalling] <= frame)
            pairs[free_count++] = pairs[i];
    if (!free_count)
        return false;
    vde_allocatable chosen = pairs[rng_below(&self->random, (uint32_t)free_count)];
    *grant = (vde_grant){grant->ticket, chosen.data, chosen.signalling, NEVER};
    return true;
}

bool vde_request_add(const vde_node *self, vdes_packet *packet, uint32_t to, uint32_t origin,
                     uint32_t target, msi_priority priority)
{
    vde_message request = vde_head(self, VDE_REQUEST, to, packet->slot);
    request.origin = origin;
    request.target = target;
    request.priority = MSI_ROUTINE - priority;
    request.capabilities = ALL_OF_VERSION_1;
    return vde_packet_add(packet, &request);
}

bool vde_allocation_add(vde_node *self, vdes_packet *packet, uint32_t to, const vde_grant *grant,
                        int link, unsigned delay)
{
    const vde_peer *peer = vde_peer_find(self, to);
    vde_message allocation = vde_head(self, VDE_ALLOCATION, to, packet->slot);
    allocation.data_channel = grant ? grant->data : VDE_NO_CHANNEL;
    allocation.signalling_channel = grant ? grant->signalling : VDE_NO_CHANNEL;
    allocation.link = (uint32_t)link;
    allocation.delay = delay;
    allocation.cqi = peer ? (uint32_t)peer->heard.cqi : 0;
    vde_channel_mark(self, allocation.data_channel, packet->slot / FRAME + delay);
    return vde_packet_add(packet, &allocation);
}

bool vde_announcement_fits(const vdes_packet *packet)
{
    return vde_packet_room(packet) >=
           vde_message_header_bytes(VDE_REQUEST) + vde_message_header_bytes(VDE_ALLOCATION);
}

/* It slows down at once, but speeds up only after a session without loss. */
int vde_link_adapt(const vde_node *self, int link, int cqi, unsigned lost, unsigned count)
{
    if (self->fixed_link)
        return self->fixed_link;
    if (count >= 4 && 2 * (unsigned)__builtin_popcount(lost) > count && link > ROBUST_LINK)
        link--;
    while (link > ROBUST_LINK && cqi < LEAST_CQI[link - ROBUST_LINK])
        link--;
    while (!lost && link < FASTEST_LINK &&
           cqi >= LEAST_CQI[link + 1 - ROBUST_LINK] + CQI_HYSTERESIS)
        link++;
    return link;
}

int vde_link_first(const vde_node *self, uint32_t mmsi)
{
    const vde_peer *peer = mmsi ? vde_peer_find(self, mmsi) : NULL;
    return vde_link_adapt(self, ROBUST_LINK, peer ? peer->heard.cqi : 0, 0, 0);
}

void vde_link_change(vde_node *self, int *link, int to)
{
    self->counters.link_changes += *link && *link != to;
    *link = to;
}

size_t vde_link_capacity(int link)
{
    return vdes_link_payload_bytes(vdes_link_find(link, NULL)) - VDE_FRAGMENT_HEADER_BYTES -
           VDE_SEGMENT_OVERHEAD;
}

void vde_node_set_link(vde_node *self, int link)
{
    self->fixed_link = link >= ROBUST_LINK && link <= FASTEST_LINK ? link : 0;
}
