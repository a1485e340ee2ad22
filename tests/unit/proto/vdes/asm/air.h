/* A few ASM nodes on lossy channels, with a log of what they send and checks of the rules. */
#pragma once

#include <string.h>

#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/vdes/asm/message.h"
#include "proto/vdes/asm/node.h"
#include "tests/unit/support/test.h"

enum {
    FRAME = 2250,
    EPOCH = 1000000 * 750,
    MAX_NODES = 8,
    MAX_TRANSFERS = 400,
    MAX_BURSTS = 6000,
    DECODING_SLOTS = 6, /* from a burst's start until it is handed over, with the lead */
};

typedef struct {
    vdes_packet packet;
    asm_message message;
    int sender, slots;
} burst;

typedef struct {
    uint8_t data[ASM_MAX_BROADCAST_BYTES];
    vdes_transfer transfer;
    int started, ends, received[MAX_NODES];
    size_t progress;
    vdes_event end;
} errand;

typedef struct world world;

typedef struct {
    world *air;
    asm_node *node;
    int index;
} member;

/* Node 0 is ashore, the last listens, and the others are ships. Node n has the MMSI 100 + n. */
struct world {
    member nodes[MAX_NODES];
    errand errands[MAX_TRANSFERS];
    burst log[MAX_BURSTS];
    int node_count, errand_count, sent, heard;
    int64_t now;
    rng random;
    double loss;
    bool (*drops)(const burst *);
};

static inline void on_event(void *context, const vdes_event *event)
{
    member *self = context;
    if (event->kind == VDES_RECEIVED) {
        errand *job = &self->air->errands[event->data[2] << 8 | event->data[3]];
        assert_int_equal(event->size, job->transfer.size);
        assert_memory_equal(event->data, job->data, event->size);
        assert_int_equal(event->destination, job->transfer.destination);
        assert_int_equal(job->received[self->index]++, 0);
        return;
    }
    errand *job = &self->air->errands[event->id - 1];
    assert_int_equal(job->ends, 0);
    job->started += event->kind == VDES_STARTED;
    assert_true(job->started == 1 || event->kind == VDES_FAILED);
    assert_in_range(event->size, job->progress, job->transfer.size);
    job->progress = event->size;
    if (event->kind == VDES_DELIVERED)
        assert_int_equal(job->received[event->destination - 100], 1);
    if (event->kind > VDES_ADVANCED) {
        job->ends++;
        job->end = *event;
    }
}

static inline asm_node *make_node(world *air, int index, bool reports_emission)
{
    vdes_role role = !index ? VDES_SHORE : index == air->node_count - 1 ? VDES_LISTENER : VDES_SHIP;
    member *self = &air->nodes[index];
    asm_node_destroy(self->node);
    *self = (member){.air = air, .index = index};
    return self->node =
               asm_node_create(&(vdes_identity){role, 100 + (uint32_t)index, rng_next(&air->random),
                                                reports_emission, on_event, self});
}

static inline world *world_create(int nodes, uint64_t seed)
{
    world *air = mem_alloc(1, sizeof *air);
    air->node_count = nodes;
    air->now = EPOCH;
    air->random.state = seed;
    for (int i = 0; i < nodes; i++)
        make_node(air, i, false);
    return air;
}

/* A transfer whose data holds its number. `to` is a node, or -1 for all. */
static inline errand *prepare(world *air, int to, size_t size, msi_priority priority)
{
    int number = air->errand_count++;
    errand *job = &air->errands[number];
    rng_fill(&air->random, job->data, size);
    job->data[2] = (uint8_t)(number >> 8);
    job->data[3] = (uint8_t)number;
    job->transfer = (vdes_transfer){.id = (uint64_t)number + 1,
                                    .destination = to < 0 ? 0 : 100 + (uint32_t)to,
                                    .priority = priority,
                                    .data = job->data,
                                    .size = size};
    return job;
}

static inline errand *post(world *air, int from, int to, size_t size, msi_priority priority)
{
    errand *job = prepare(air, to, size, priority);
    assert_true(asm_node_send(air->nodes[from].node, &job->transfer, NULL));
    return job;
}

static inline bool overlap(const burst *a, const burst *b)
{
    return a != b && a->packet.slot < b->packet.slot + b->slots &&
           b->packet.slot < a->packet.slot + a->slots;
}

/* Bursts that meet on a channel are both lost, and a station does not hear while it sends. */
static inline void hand_over(world *air, int index)
{
    const burst *one = &air->log[index];
    for (int to = 0; to < air->node_count; to++) {
        bool lost = rng_uniform(&air->random) < air->loss || (air->drops && air->drops(one));
        for (int i = index > 16 ? index - 16 : 0; i < air->sent; i++)
            lost |= overlap(one, &air->log[i]) &&
                    (air->log[i].sender == to || air->log[i].packet.carrier == one->packet.carrier);
        for (int copies = lost ? 0 : 1 + !rng_below(&air->random, 10); copies; copies--)
            asm_node_receive(air->nodes[to].node, &one->packet);
    }
}

static inline void run(world *air, int slots)
{
    for (; slots; slots--, air->now++) {
        for (int i = 0; i < air->node_count; i++) {
            vdes_packet out[2];
            if (!asm_node_slot(air->nodes[i].node, air->now, out))
                continue;
            assert_true(air->sent < MAX_BURSTS && out->slot == air->now);
            burst *one = &air->log[air->sent++];
            *one = (burst){.packet = *out, .sender = i, .slots = out->link - 4};
            assert_true(asm_message_read(out, &one->message, NULL));
        }
        while (air->heard < air->sent &&
               air->log[air->heard].packet.slot + DECODING_SLOTS <= air->now)
            hand_over(air, air->heard++);
    }
}

/* Runs until that many bursts have been sent. */
static inline const burst *run_until_sent(world *air, int count)
{
    for (int left = 5 * FRAME; left && air->sent < count; left--)
        run(air, 1);
    assert_true(air->sent >= count);
    return &air->log[count - 1];
}

/* 5.3, for the minute that ends with a burst; and one transmitter sends one burst at a time. */
static inline void check_duty(const world *air, const burst *last)
{
    int used[2] = {0};
    for (const burst *one = last; one >= air->log; one--) {
        int64_t within = one->packet.slot + one->slots - (last->packet.slot + last->slots - FRAME);
        if (within < -3)
            break;
        if (one->sender != last->sender || within <= 0)
            continue;
        assert_false(overlap(one, last));
        if (one->packet.carrier == last->packet.carrier)
            used[one->message.retransmit] += within < one->slots ? (int)within : one->slots;
    }
    assert_in_range(used[0], 0, 50);
    assert_in_range(used[0] + used[1], 0, 72);
}

/* A chain starts with one slot, and keeps to its channel, its frame and the slots that it named.
 * Between transmissions there is a second of quiet for each slot. */
static inline void check_order(const world *air, int sender)
{
    const burst *last = NULL, *first = NULL;
    int slots = 0;
    for (const burst *one = air->log; one < air->log + air->sent; one++) {
        if (one->sender != sender || one->message.type == ASM_ACK)
            continue;
        if (last && one->message.block) {
            assert_int_equal(one->packet.slot, last->packet.slot + last->message.increment[0]);
            assert_int_equal(one->slots, last->message.slots[0]);
            assert_int_equal(one->message.counter, last->message.counter - 1);
            assert_int_equal(one->message.increment[0], last->message.increment[1]);
            assert_int_equal(one->packet.carrier, first->packet.carrier);
            assert_in_range(last->message.increment[0], 20, 255);
            assert_in_range(one->packet.slot - first->packet.slot, 0, FRAME - 1);
        } else {
            assert_true(!last ||
                        (one->packet.slot - last->packet.slot - last->slots) * 2 >= slots * 75);
            assert_true(!one->message.counter || one->slots == 1);
            first = one;
            slots = 0;
        }
        slots += one->slots;
        last = one;
    }
}

/* Checks the rules over the whole log, and releases everything. */
static inline void world_finish(world *air)
{
    for (int i = 0; i < air->sent; i++)
        check_duty(air, &air->log[i]);
    for (int i = 0; i < air->node_count; i++) {
        check_order(air, i);
        asm_node_destroy(air->nodes[i].node);
    }
    free(air);
}
