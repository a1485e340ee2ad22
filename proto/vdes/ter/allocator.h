/* Shares a shore station's logical channels (M.2092-1 Annex 4, 4.4 and 4.23), and holds back random
 * access when it is congested (4.9.1).
 *
 * The highest priority goes first; within it, the ship that was served longest ago. A grant runs a
 * few TDMA frames ahead, and is renewed while it is wanted, until a higher priority waits or its
 * turn is up and another of its own does. Waiting raises a want, but never to distress. A ship has
 * one channel at a time (4.19.1). */
#pragma once

#include "proto/vdes/ter/node.h"

enum {
    VDE_MAX_PAIRS = 128
};

/* Logical channels that can be granted together. Two pairs that share one exclude each other. */
typedef struct {
    uint8_t data;
    uint8_t signalling;
    bool to_ship; /* the directions in which it can carry data */
    bool from_ship;
} vde_allocatable;

typedef struct vde_allocator vde_allocator;

vde_allocator *vde_allocator_create(void);

/* Releases it; NULL is allowed. */
void vde_allocator_destroy(vde_allocator *self);

/* Takes the pairs that the board and the sharing plan allow, the preferred first. A grant on any
 * other is not renewed. */
void vde_allocator_set_pairs(vde_allocator *self, const vde_allocatable *pairs, size_t count);

/* Answers all the engine's wants, at `slot`, with up to VDE_MAX_GRANTS; returns how many. What a
 * want holds already is respected, so a new allocator gives no channel twice. */
size_t vde_allocator_review(vde_allocator *self, int64_t slot, const vde_want *wants, size_t count,
                            vde_grant *grants);

/* Takes the count of random access slots that have passed since the last call, and of those that
 * were used; returns what message 0 should say. */
vde_access_control vde_allocator_control(vde_allocator *self, uint32_t slots, uint32_t used);
