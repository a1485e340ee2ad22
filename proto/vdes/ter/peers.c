/* The stations that we have heard, and what has been delivered from each. */
#include <string.h>

#include "proto/vdes/ter/engine.h"

enum {
    SHIP_PEERS = 512,
    REMEMBERED_TAGS = 256,
};

static size_t place_of(const vde_node *self, uint32_t mmsi)
{
    size_t low = 0, high = self->peer_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (self->peers[middle].heard.mmsi < mmsi)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

vde_peer *vde_peer_find(const vde_node *self, uint32_t mmsi)
{
    size_t at = place_of(self, mmsi);
    return at < self->peer_count && self->peers[at].heard.mmsi == mmsi ? &self->peers[at] : NULL;
}

static void forget(vde_peer *peer)
{
    for (size_t i = 0; i < COUNT_OF(peer->memories); i++)
        free(peer->memories[i].tags);
}

/* One from which nothing has been delivered goes before any other. */
static void forget_longest_silent(vde_node *self)
{
    size_t worst = 0;
    int64_t worst_rank = NEVER;
    for (size_t i = 0; i < self->peer_count; i++) {
        const vde_peer *peer = &self->peers[i];
        bool delivered = peer->memories[0].count || peer->memories[1].count;
        int64_t rank = peer->heard.slot - (delivered ? 0 : NEVER / 2);
        if (rank < worst_rank) {
            worst = i;
            worst_rank = rank;
        }
    }
    forget(&self->peers[worst]);
    memmove(self->peers + worst, self->peers + worst + 1,
            (--self->peer_count - worst) * sizeof *self->peers);
}

vde_peer *vde_peer_hear(vde_node *self, uint32_t mmsi, const vdes_packet *packet)
{
    vde_peer *peer = vde_peer_find(self, mmsi);
    if (!peer) {
        if (self->peer_count == (vde_is_shore(self) ? VDE_MAX_HEARD : SHIP_PEERS))
            forget_longest_silent(self);
        size_t at = place_of(self, mmsi);
        self->peers = mem_resize(self->peers, self->peer_count + 1, sizeof *peer);
        peer = &self->peers[at];
        memmove(peer + 1, peer, (self->peer_count++ - at) * sizeof *peer);
        *peer = (vde_peer){.heard.mmsi = mmsi};
    }
    if (!peer->heard.link)
        peer->heard.link = packet->link;
    peer->heard.cqi = packet->cqi;
    peer->heard.slot = packet->slot;
    return peer;
}

bool vde_memory_has(const vde_memory *memory, uint64_t tag)
{
    for (size_t i = 0; i < SMALLER(memory->count, REMEMBERED_TAGS); i++)
        if (memory->tags[i] == tag)
            return true;
    return false;
}

void vde_memory_add(vde_memory *memory, uint64_t tag)
{
    if (memory->count < REMEMBERED_TAGS)
        memory->tags = mem_resize(memory->tags, memory->count + 1, sizeof tag);
    memory->tags[memory->count++ % REMEMBERED_TAGS] = tag;
}

uint64_t vde_node_arrival_tag(const vde_node *self)
{
    return self->arrival_tag;
}

void vde_node_remember(vde_node *self, uint32_t source, uint64_t arrival_tag)
{
    vde_peer *peer = vde_peer_find(self, source);
    if (!peer)
        peer = vde_peer_hear(self, source, &(vdes_packet){0});
    vde_memory_add(&peer->memories[arrival_tag & 1], arrival_tag >> 1);
}

void vde_peers_free(vde_node *self)
{
    for (size_t i = 0; i < self->peer_count; i++)
        forget(&self->peers[i]);
    free(self->peers);
}

size_t vde_node_heard(const vde_node *self, vde_heard *out, size_t capacity)
{
    size_t count = 0;
    for (size_t i = 0; i < self->peer_count && count < capacity; i++)
        if (self->peers[i].heard.link && !vde_is_coast(self, self->peers[i].heard.mmsi))
            out[count++] = self->peers[i].heard;
    return count;
}
