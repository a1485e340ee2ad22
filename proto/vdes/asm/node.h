/* One station's ASM link layer (M.2092-1 Annex 3), ashore or afloat. The data of a transfer, and of
 * what is received, starts with the 16-bit application identifier: the DAC, then the FI. */
#pragma once

#include "proto/vdes/traffic.h"

typedef struct asm_node asm_node;

/* These are as for VDE-TER; see proto/vdes/ter/node.h. */
asm_node *asm_node_create(const vdes_identity *identity);
void asm_node_destroy(asm_node *self);
bool asm_node_send(asm_node *self, const vdes_transfer *transfer, sc_error *err);
void asm_node_stop(asm_node *self, uint64_t id);
size_t asm_node_slot(asm_node *self, int64_t slot, vdes_packet out[2]);
void asm_node_emitted(asm_node *self, int64_t slot, vdes_carrier channel, bool emitted);
void asm_node_receive(asm_node *self, const vdes_packet *packet);
void asm_node_set_position(asm_node *self, double lat, double lon);
