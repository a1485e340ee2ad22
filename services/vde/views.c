#include "services/vde/views.h"

#include <stdio.h>

#include "common/service/metrics.h"
#include "common/util/json.h"
#include "proto/station/channels.h"
#include "proto/vdes/slot.h"
#include "proto/vdes/ter/status.h"

enum {
    SHOWN_SLOTS = 5 * VDE_TDMA_FRAME_SLOTS
};

static const char *const FUNCTIONS[] = {
    [VDE_BBSC] = "bulletin_board",  [VDE_RAC] = "random_access",
    [VDE_ASC] = "announcement",     [VDE_DC] = "data",
    [VDE_DSCH] = "data_signalling", [VDE_RANGING] = "ranging",
    [VDE_UNUSED] = "unused",
};

json_t *views_carriers(air *radio)
{
    json_t *views = json_array();
    const air_state *state = air_lock(radio);
    for (vdes_carrier id = 0; id < VDES_CARRIERS; id++) {
        const uint64_t *totals = state->recent.totals[id];
        json_array_append_new(
            views, json_pack("{s:s, s:f, s:b, s:I, s:I, s:I, s:I}", "name", VDES_CHANNELS[id].name,
                             "frequency_mhz", VDES_CHANNELS[id].centre_hz / 1e6, "ready",
                             state->ready[id], "bursts_sent", (json_int_t)totals[BURST_SENT],
                             "bursts_missed", (json_int_t)totals[BURST_MISSED], "bursts_heard",
                             (json_int_t)totals[BURST_HEARD], "bursts_damaged",
                             (json_int_t)state->damaged[id]));
    }
    air_unlock(radio);
    return views;
}

static json_t *functions_of(const manager *boards, vdes_carrier id, int64_t first)
{
    json_t *names = json_array();
    for (int64_t slot = first; slot < first + SHOWN_SLOTS; slot++)
        json_array_append_new(
            names,
            json_string(
                engines_bearer_of(id) == BEARER_ASM
                    ? "asm"
                    : FUNCTIONS[vde_slot_map_function(manager_map(boards, slot), id, slot)]));
    return names;
}

json_t *views_slots(air *radio, const manager *boards, int64_t now)
{
    int64_t present = vdes_slot_at(now);
    int64_t first = (present / VDE_TDMA_FRAME_SLOTS + 1) * VDE_TDMA_FRAME_SLOTS - SHOWN_SLOTS;
    json_t *carriers = json_array();
    for (vdes_carrier id = 0; id < VDES_CARRIERS; id++) {
        json_t *bursts = activity_bursts(&air_lock(radio)->recent, id, first, SHOWN_SLOTS);
        air_unlock(radio);
        json_array_append_new(carriers, json_pack("{s:s, s:o, s:o}", "name", VDES_CHANNELS[id].name,
                                                  "functions", functions_of(boards, id, first),
                                                  "bursts", bursts));
    }
    return json_pack("{s:i, s:o, s:i, s:i, s:o}", "first_slot", vdes_slot_number(first),
                     "starts_at", json_time(vdes_slot_start(first)), "slots_per_frame",
                     VDE_TDMA_FRAME_SLOTS, "now", (int)(present - first), "carriers", carriers);
}

static void count(json_t *counted, const char *name, uint64_t total)
{
    metrics_count(name, (double)((int64_t)total - json_int(counted, name)));
    json_object_set_new(counted, name, json_integer((json_int_t)total));
}

static void count_by(json_t *counted, const char *name, vdes_carrier id, uint64_t total)
{
    char labelled[80];
    snprintf(labelled, sizeof labelled, "%s{carrier=\"%s\"}", name, VDES_CHANNELS[id].name);
    count(counted, labelled, total);
}

void views_count(air *radio, json_t *counted)
{
    const air_state *state = air_lock(radio);
    for (vdes_carrier id = 0; id < VDES_CARRIERS; id++) {
        const uint64_t *totals = state->recent.totals[id];
        count_by(counted, "vdes_bursts_sent_total", id, totals[BURST_SENT]);
        count_by(counted, "vdes_bursts_missed_total", id, totals[BURST_MISSED]);
        count_by(counted, "vdes_bursts_heard_total", id, totals[BURST_HEARD]);
        count_by(counted, "vdes_bursts_damaged_total", id, state->damaged[id]);
    }
    vde_counters ter = vde_node_counters(engines_vde(state->links));
    asm_counters messages = asm_node_counters(engines_asm(state->links));
    count(counted, "vdes_slots_skipped_total", state->slots_skipped);
    count(counted, "vdes_packets_malformed_total", ter.malformed + ter.cut + messages.malformed);
    count(counted, "vdes_packets_replayed_total", ter.replayed + messages.duplicates);
    count(counted, "vdes_receptions_dropped_total",
          ter.damaged + ter.refused + messages.incomplete);
    count(counted, "vdes_fragments_repeated_total", ter.fragments_repeated);
    metrics_set("vdes_reassembly_bytes", (double)ter.reassembly_bytes);
    air_unlock(radio);
}
