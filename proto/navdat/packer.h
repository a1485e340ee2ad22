/* Data groups to frames of packets. Each priority is a lane with a packet ID of its own, so a
 * higher priority takes the very next frame and an interrupted group resumes afterwards. */
#pragma once

#include "proto/msi/priority.h"
#include "proto/navdat/group.h"

enum {
    /* Each lane may end one group and start another, besides the whole groups between. */
    NAVDAT_MAX_FRAME_PIECES =
        NAVDAT_MAX_FRAME_BYTES / (NAVDAT_PACKET_OVERHEAD + NAVDAT_GROUP_OVERHEAD + 1) +
        MSI_PRIORITY_COUNT + 1,
};

/* The caller's own name for a group. The packer only hands it back. */
typedef struct {
    int64_t file;
    uint32_t index;
} navdat_ticket;

typedef struct {
    navdat_ticket ticket;
    size_t size;
    uint8_t bytes[NAVDAT_MAX_GROUP_BYTES]; /* from navdat_group_encode */
} navdat_outgoing;

/* Gives a lane's next group, or false when it has none now. It is asked only while the lane holds
 * no group. The group that it gives may have to wait for the next frame. */
typedef bool (*navdat_group_source)(void *context, msi_priority lane, navdat_outgoing *group);

/* One packet of a frame. A group is on the air once the frames of all its pieces are. */
typedef struct {
    navdat_ticket ticket;
    msi_priority lane;
    bool first;
    bool last; /* the group was completed in this frame */
} navdat_piece;

typedef struct {
    size_t count;
    navdat_piece pieces[NAVDAT_MAX_FRAME_PIECES];
} navdat_manifest;

typedef struct navdat_packer navdat_packer;

/* Makes a packer that draws its groups from `source`. */
navdat_packer *navdat_packer_create(navdat_group_source source, void *context);

/* Fills navdat_mode_frame_bytes(mode) bytes of `data`, highest lane first, and lists what went in.
 * The mode may change from frame to frame. False when there was nothing to send; `data` is then
 * a frame of padding. */
bool navdat_packer_execute(navdat_packer *packer, navdat_mode mode, uint8_t *data,
                           navdat_manifest *manifest);

/* Whether a lane holds a group that is not yet completed, and which; `ticket` may be NULL. */
bool navdat_packer_holds(const navdat_packer *packer, msi_priority lane, navdat_ticket *ticket);

/* Forgets the group that a lane holds, if any. Receivers discard the part that was sent. */
void navdat_packer_abandon(navdat_packer *packer, msi_priority lane);

/* Releases a packer; NULL is allowed. */
void navdat_packer_destroy(navdat_packer *packer);

/* The packing rule: how many of the `left` unsent bytes of a group of `size` go into a frame that
 * has `room` bytes free. 0 means that the group waits for the next frame. */
size_t navdat_packer_share(size_t size, size_t left, size_t room, size_t frame_bytes);
