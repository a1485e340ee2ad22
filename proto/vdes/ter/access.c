/* Access to the RAC afloat (4.21) and to the ASC ashore (4.22), and message 0 (4.9.1). */
#include "proto/vdes/slot.h"
#include "proto/vdes/ter/engine.h"

enum {
    DEFAULT_INTERVAL = 235,
    LEAST_CANDIDATES = 8,
    RULES = 5,
    CONTROL_MINUTES = 4, /* to twice as long */
    OUT_OF_SERVICE = 20, /* and above */
    RELEASE_SLOTS = 3 * FRAME,
    FIRST_SHIP_MMSI = 10000000, /* M.585: a coast station's starts with 00 */
};

bool vde_is_coast(const vde_node *self, uint32_t mmsi)
{
    return mmsi &&
           (mmsi < FIRST_SHIP_MMSI || (self->has_board && mmsi == self->followed.status.station));
}

vdes_carrier vde_access_leg(const vde_node *self, uint32_t mmsi)
{
    return self->access_legs[vde_is_coast(self, mmsi) ? VDES_LOWER : VDES_UPPER];
}

vde_access_control vde_access_in_force(const vde_node *self)
{
    bool holds = vde_is_shore(self) || self->now < self->control_until;
    return holds ? self->control : (vde_access_control){0};
}

int64_t vde_access_interval(const vde_node *self, vdes_carrier leg)
{
    int64_t hexslots = vde_access_in_force(self).selection_interval;
    if (!hexslots)
        hexslots = self->map.legs[leg].selection_interval;
    return hexslots ? hexslots * VDE_TDMA_CHANNELS : DEFAULT_INTERVAL;
}

int64_t vde_access_opens(const vde_node *self, msi_priority priority)
{
    bool closed = vde_access_in_force(self).system_status >= OUT_OF_SERVICE;
    return closed && priority != MSI_DISTRESS ? self->control_until : 0;
}

void vde_access_take_control(vde_node *self, const vde_message *message, int64_t slot)
{
    uint32_t least = CONTROL_MINUTES * VDES_SLOTS_PER_FRAME;
    self->control = (vde_access_control){(uint16_t)message->interval, (uint8_t)message->short_limit,
                                         (uint8_t)message->status};
    self->control_until = slot + least + rng_below(&self->random, least);
}

void vde_node_set_oracle(vde_node *self, vde_slot_oracle oracle, void *context)
{
    self->oracle = oracle;
    self->oracle_context = context;
}

/* The first rule of 4.21.1 that admits a slot, from 0; or RULES if none does. */
static unsigned rule_for(const vde_node *self, int64_t slot)
{
    vde_slot_use use = self->oracle ? self->oracle(self->oracle_context, slot) : (vde_slot_use){0};
    if (use.unavailable)
        return RULES;
    return use.ais_taken ? 2 + SMALLER(use.ais_taken, 2) : SMALLER(use.asm_taken, 2);
}

/* Picks a slot after `slot`, or NEVER. An interval with fewer than eight slots of the RAC would
 * never allow a transmission, so it is stretched until it has them. */
static int64_t choose_slot(vde_node *self, vdes_carrier leg, int64_t slot)
{
    int64_t interval = vde_access_interval(self, leg), picks[RULES + 1] = {0};
    uint32_t counts[RULES + 1] = {0}, seen = 0, total = 0;
    for (int64_t ahead = 1;
         ahead <= interval || (seen < LEAST_CANDIDATES && ahead <= VDES_SLOTS_PER_FRAME); ahead++) {
        if (vde_slot_map_function(&self->map, leg, slot + ahead) != VDE_RAC)
            continue;
        seen++;
        unsigned rule = rule_for(self, slot + ahead);
        if (rng_below(&self->random, ++counts[rule]) == 0)
            picks[rule] = slot + ahead;
    }
    int64_t pick = NEVER;
    for (unsigned rule = 0; rule < RULES && total < LEAST_CANDIDATES; rule++) {
        total += counts[rule];
        if (counts[rule] && rng_below(&self->random, total) < counts[rule])
            pick = picks[rule];
    }
    return total < LEAST_CANDIDATES ? NEVER : pick;
}

static int64_t request_due(const vde_node *self, const vde_flow *flow, vdes_carrier leg)
{
    if (!flow || vde_flow_leg(self, flow) != leg)
        return NEVER;
    int64_t opens = vde_access_opens(self, flow->items->transfer.priority);
    return LARGER(flow->ask_slot, opens);
}

static int64_t due_on(const vde_node *self, vdes_carrier leg, int64_t slot)
{
    for (const vde_inlet *inlet = self->inlets; inlet; inlet = inlet->next)
        if (inlet->asked_slot != NEVER && leg == self->access_legs[VDES_UPPER])
            return 0;
    int64_t request = request_due(self, vde_flow_asking(self, slot), leg);
    int64_t shorts = vde_shorts_due(self, leg);
    return SMALLER(request, shorts);
}

int64_t vde_access_next(const vde_node *self, int64_t slot)
{
    int64_t next = NEVER;
    for (vdes_carrier leg = VDES_LOWER; leg <= VDES_UPPER; leg++) {
        int64_t due = self->access_slots[leg];
        if (due == NEVER)
            due = due_on(self, leg, slot);
        next = SMALLER(next, due);
    }
    return next;
}

static void fill_access(vde_node *self, vdes_packet *packet)
{
    vde_replies_add(self, packet);
    if (packet->carrier == self->access_legs[VDES_UPPER])
        vde_host_announce(self, packet);
    vde_flow *flow = vde_flow_asking(self, packet->slot);
    if (request_due(self, flow, packet->carrier) <= packet->slot)
        vde_flow_ask(self, flow, packet);
    vde_shorts_add(self, packet, MSI_ROUTINE);
}

void vde_access_slot(vde_node *self, int64_t slot, vdes_packet legs[VDE_LEGS])
{
    for (vdes_carrier leg = VDES_LOWER; leg <= VDES_UPPER; leg++) {
        int64_t *chosen = &self->access_slots[leg];
        /* A ship has one transmitter, and AIS may have taken the slot since it was chosen. */
        if (*chosen == slot && !legs[VDES_LOWER].size && !legs[VDES_UPPER].size &&
            vde_slot_map_function(&self->map, leg, slot) == VDE_RAC && rule_for(self, slot) < RULES)
            fill_access(self, &legs[leg]);
        if (*chosen <= slot)
            *chosen = NEVER;
        if (*chosen != NEVER || due_on(self, leg, slot) > slot)
            continue;
        *chosen = choose_slot(self, leg, slot);
        /* With too few candidates it looks again later, in a slot that is not of this RAC. */
        for (int64_t later = slot + FRAME; *chosen == NEVER; later++)
            if (vde_slot_map_function(&self->map, leg, later) != VDE_RAC ||
                later > slot + 2 * FRAME)
                *chosen = later;
    }
}

static bool is_set(vde_access_control control)
{
    return control.selection_interval || control.short_message_limit || control.system_status;
}

/* When the control is lifted, ships are told so for a few frames. */
void vde_node_set_access(vde_node *self, vde_access_control control)
{
    if (is_set(self->control))
        self->control_until = self->now + RELEASE_SLOTS;
    self->control =
        (vde_access_control){SMALLER(control.selection_interval, 511),
                             SMALLER(control.short_message_limit, 127), control.system_status};
}

void vde_announcement_slot(vde_node *self, vdes_packet *packet)
{
    if (packet->slot >= self->control_slot &&
        (is_set(self->control) || packet->slot < self->control_until)) {
        vde_packet_add(packet, &(vde_message){.type = VDE_MEDIA_ACCESS,
                                              .interval = self->control.selection_interval,
                                              .short_limit = self->control.short_message_limit,
                                              .status = self->control.system_status});
        self->control_slot = (packet->slot / FRAME + 1) * FRAME;
    }
    /* Late in each frame, short messages go before the signalling, so that neither starves. */
    bool shorts_first = packet->slot % FRAME >= FRAME * 4 / 5;
    vde_shorts_add(self, packet, shorts_first ? MSI_ROUTINE : MSI_DISTRESS);
    vde_flows_announce(self, packet);
    vde_replies_add(self, packet);
    vde_host_announce(self, packet);
    vde_shorts_add(self, packet, MSI_ROUTINE);
}
