/* One station's VDE-TER link layer (M.2092-1 Annex 4), ashore or afloat. */
#pragma once

#include "proto/vdes/ter/grant.h"
#include "proto/vdes/traffic.h"

typedef struct vde_node vde_node;

/* Makes a node, on the default slot maps. */
vde_node *vde_node_create(const vdes_identity *identity);

/* Releases it, reporting nothing; NULL is allowed. */
void vde_node_destroy(vde_node *self);

/* Queues a transfer, or refuses it with the cause. */
bool vde_node_send(vde_node *self, const vdes_transfer *transfer, sc_error *err);

/* Drops a transfer, with no further event. */
void vde_node_stop(vde_node *self, uint64_t id);

/* Gives the packets to send in a slot, at most one for each leg, and returns how many. */
size_t vde_node_slot(vde_node *self, int64_t slot, vdes_packet out[2]);

/* With `reports_emission`: whether the packet that it gave for that slot and leg went out. */
void vde_node_emitted(vde_node *self, int64_t slot, vdes_carrier leg, bool emitted);

/* Takes a packet whose CRC held, whoever sent it. Its bytes may be anything. */
void vde_node_receive(vde_node *self, const vdes_packet *packet);

/* Whether a packet in that slot and leg could matter to it. A simulation may skip the others. */
bool vde_node_listens(const vde_node *self, int64_t slot, vdes_carrier leg);

/* ---- Ashore ---- */

/* Takes the signed payloads (Table 41) of the bulletin boards to broadcast: the one in force and
 * those to come, each with its version. It copies them, and follows each from its start. */
typedef struct {
    uint8_t station_id;
    uint16_t version;
    const uint8_t *payload;
    size_t size;
} vde_board_edition;

bool vde_node_set_boards(vde_node *self, const vde_board_edition *boards, size_t count,
                         sc_error *err);

/* The sharing plan (Annex 6, 3): bit n is set if it may send its boards in the TDMA frames numbered
 * n, from 0 to 24. At first it may use all. */
void vde_node_set_board_frames(vde_node *self, uint32_t frames);

/* Fills up to VDE_MAX_WANTS, and returns how many. */
size_t vde_node_wants(const vde_node *self, vde_want *out);

/* Takes every grant that now stands. */
void vde_node_grant(vde_node *self, const vde_grant *grants, size_t count);

/* What message 0 says (Table 34). It is broadcast while it differs from {0}. */
typedef struct {
    uint16_t selection_interval;
    uint8_t short_message_limit;
    uint8_t system_status;
} vde_access_control;

void vde_node_set_access(vde_node *self, vde_access_control control);

/* Asks a ship to send what it holds for the shore. It ends as a transfer with that id does. */
bool vde_node_poll(vde_node *self, uint64_t id, uint32_t ship, sc_error *err);

/* ---- Afloat ---- */

/* The ship's position in degrees, which decides whose board applies. */
void vde_node_set_position(vde_node *self, double lat, double lon);
