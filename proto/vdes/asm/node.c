#include <math.h>
#include <string.h>

#include "common/util/mem.h"
#include "proto/vdes/asm/state.h"

enum {
    LONGEST_RESERVATION = 5
};

asm_node *asm_node_create(const vdes_identity *identity)
{
    asm_node *self = mem_alloc(1, sizeof *self);
    self->identity = *identity;
    self->access.random.state = identity->seed ^ (uint64_t)identity->mmsi << 32;
    return self;
}

void asm_node_destroy(asm_node *self)
{
    if (!self)
        return;
    for (size_t i = 0; i < self->job_count; i++)
        free(self->jobs[i]);
    asm_inbox_free(&self->inbox);
    free(self);
}

void asm_node_tell(const asm_node *self, vdes_event event)
{
    if (self->identity.on_event)
        self->identity.on_event(self->identity.context, &event);
}

void asm_node_transmit(asm_node *self, const asm_message *message, int channel, int slots,
                       vdes_packet *out)
{
    *out = (vdes_packet){.slot = self->access.now, .carrier = VDES_ASM1 + channel};
    asm_message_write(message, asm_link_of(slots), out);
    asm_access_mark(&self->access, (asm_span){out->slot, slots},
                    SLOT_SENT << channel | (message->retransmit ? SLOT_RETRY : 0));
    self->counters.bursts_sent++;
    self->counters.slots_sent += (uint64_t)slots;
}

size_t asm_node_slot(asm_node *self, int64_t slot, vdes_packet out[2])
{
    asm_access *access = &self->access;
    if (access->running && slot <= access->now)
        return 0;
    if (!access->running) {
        /* A node that is made again with the same seed must not repeat its sessions. */
        access->random.state += (uint64_t)slot;
        self->next_session = (int)rng_below(&access->random, ASM_SESSIONS);
    }
    access->now = slot;
    access->running = true;
    if (slot >= self->next_sweep) {
        self->next_sweep = slot + ASM_PAUSE_SLOTS;
        asm_inbox_expire(&self->inbox, slot, &self->counters);
        asm_outbox_expire(self);
    }
    if (slot < self->listen_until && !self->attempt.job)
        return 0;
    return asm_sender_slot(self, out) || asm_receiver_slot(self, out);
}

void asm_node_set_position(asm_node *self, double lat, double lon)
{
    self->position = (msi_point){lat, lon};
    self->located = msi_point_is_valid(self->position);
}

void asm_node_on_ais(asm_node *self, asm_ais_handler handler)
{
    self->on_ais = handler;
}

void asm_node_listen_until(asm_node *self, int64_t slot)
{
    self->listen_until = slot;
}

bool asm_node_reserve(asm_node *self, const asm_reservation *blocks, size_t count, sc_error *err)
{
    uint8_t reserved[VDES_SLOTS_PER_FRAME] = {0};
    if (count && self->identity.role != VDES_SHORE)
        return error_set(err, ERROR_FORBIDDEN, NULL, "only a shore station has FATDMA slots");
    for (size_t n = 0; n < count; n++) {
        asm_reservation block = blocks[n];
        if ((block.channel != VDES_ASM1 && block.channel != VDES_ASM2) || block.first < 0 ||
            block.first >= VDES_SLOTS_PER_FRAME || block.slots < 1 ||
            block.slots > LONGEST_RESERVATION || block.increment >= VDES_SLOTS_PER_FRAME ||
            (block.increment && block.increment < block.slots))
            return error_set(err, ERROR_INVALID, NULL,
                             "reservation %zu needs an ASM channel, a first slot from 0 to 2249, 1 "
                             "to 5 slots, and an increment of 0 or from that length to 2249",
                             n + 1);
        int step = block.increment ? block.increment : VDES_SLOTS_PER_FRAME;
        for (int first = block.first; first < VDES_SLOTS_PER_FRAME; first += step)
            for (int i = 0; i < block.slots; i++)
                reserved[(first + i) % VDES_SLOTS_PER_FRAME] |= 1 << (block.channel - VDES_ASM1);
    }
    memcpy(self->access.reserved, reserved, sizeof reserved);
    return true;
}

void asm_node_note_slots(asm_node *self, asm_slot_use use, int64_t slot, int count)
{
    static const unsigned FLAGS[] = {
        [ASM_USE_AIS1] = SLOT_AIS,
        [ASM_USE_AIS2] = SLOT_AIS << 1,
        [ASM_USE_AIS_PROTECTED] = SLOT_PROTECTED,
        [ASM_USE_VDE] = SLOT_VDE,
        [ASM_USE_VDE_OWN] = SLOT_PROTECTED,
    };
    if ((size_t)use < COUNT_OF(FLAGS))
        asm_access_mark(&self->access, (asm_span){slot, (int)fmin(count, ASM_MAP_SLOTS)},
                        FLAGS[use]);
}

asm_counters asm_node_counters(const asm_node *self)
{
    asm_counters counters = self->counters;
    counters.queued = self->job_count;
    for (int channel = 0; channel < 2; channel++)
        counters.load[channel] = asm_access_load(&self->access, channel);
    return counters;
}
