#include "services/seasim/vhf/vhf.h"

#include <math.h>
#include <string.h>

#include "common/radio/simulated.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/msi/address.h"
#include "proto/station/channels.h"
#include "proto/vdes/slot.h"
#include "services/seasim/vhf/orders.h"

#define STATION_HEIGHT_M 50.0
#define FURTHEST_AHEAD (15 * NS_PER_S)

enum {
    MAX_BURSTS = 64 * VDES_CARRIERS, /* all that the driver queues */
    /* Further from the clock than this, the process was paused or the clock stepped. */
    LARGEST_LAG_SLOTS = 75,
};

typedef struct {
    air_burst burst;
    float complex *samples; /* NULL once the air has them */
    void *ticket;
} waiting_burst;

struct vhf {
    service *owner;
    ether_done_handler handler;
    void *context;
    waiting_burst bursts[MAX_BURSTS];
    size_t burst_count;
    int64_t next_slot; /* the first that the worker has not been given */
    int64_t due_slot;  /* the first that it is not to be given yet */
    int64_t stream;
    bool working;
    /* The worker's: */
    vhf_antenna station;
    vhf_air *air;
    orders_desk desk;
};

/* One slot's work. */
typedef struct {
    vhf *sea;
    int64_t slot;
    bool after_jump;
    waiting_burst *starting;
    size_t starting_count;
    float complex *heard[VDES_CARRIERS];
} slot_job;

static void conclude(vhf *self, int64_t last_slot, const char *problem)
{
    size_t kept = 0;
    for (size_t i = 0; i < self->burst_count; i++) {
        waiting_burst each = self->bursts[i];
        if (air_last_slot(&each.burst) > last_slot) {
            self->bursts[kept++] = each;
            continue;
        }
        free(each.samples);
        self->handler(self->context, each.ticket, problem);
    }
    self->burst_count = kept;
}

/* An ASM burst's guard is shorter than a receiver's filter, so there the squelch closes late. */
static bool squelch_is_open(const vhf *self, vdes_carrier carrier, int64_t slot)
{
    return air_is_used(self->air, carrier, slot, NULL) ||
           (vdes_carrier_kind(carrier) == VDES_ASM &&
            air_is_used(self->air, carrier, slot - 1, NULL));
}

static void work_slot(void *context)
{
    slot_job *job = context;
    vhf *self = job->sea;
    air_forget(self->air, job->after_jump ? INT64_MAX : job->slot);
    for (size_t i = 0; i < job->starting_count; i++)
        air_add(self->air, job->starting[i].burst, job->starting[i].samples);
    for (vdes_carrier carrier = 0; carrier < VDES_CARRIERS; carrier++) {
        if (!squelch_is_open(self, carrier, job->slot))
            continue;
        job->heard[carrier] = mem_alloc(air_slot_samples(carrier), sizeof(float complex));
        air_render(self->air, &self->station, carrier, job->slot, 1, job->heard[carrier]);
    }
    fleet_pass_slot(self->desk.fleet, job->slot);
}

/* A gap in the index tells the driver that a block does not continue the last. */
static void publish(vhf *self, vdes_carrier carrier, int64_t slot, float complex *samples)
{
    envelope *block =
        envelope_create(simulated_block_type(&VDES_CHANNELS[carrier]).text,
                        json_pack("{s:I, s:I, s:I}", "stream", (json_int_t)self->stream, "index",
                                  (json_int_t)slot, "time", (json_int_t)vdes_slot_start(slot)));
    envelope_adopt(block, samples, air_slot_samples(carrier) * sizeof *samples);
    bus_publish(self->owner->link, block);
}

static void start_slot(vhf *self, bool after_jump);

static void finish_slot(void *context)
{
    slot_job *job = context;
    vhf *self = job->sea;
    conclude(self, job->slot, NULL);
    for (vdes_carrier carrier = 0; carrier < VDES_CARRIERS; carrier++)
        if (job->heard[carrier])
            publish(self, carrier, job->slot, job->heard[carrier]);
    free(job->starting);
    free(job);
    self->working = false;
    if (self->next_slot < self->due_slot)
        start_slot(self, false);
}

static void start_slot(vhf *self, bool after_jump)
{
    slot_job *job = mem_alloc(1, sizeof *job);
    *job = (slot_job){.sea = self, .slot = self->next_slot++, .after_jump = after_jump};
    for (waiting_burst *each = self->bursts; each < self->bursts + self->burst_count; each++) {
        if (each->burst.slot != job->slot)
            continue;
        job->starting = mem_resize(job->starting, job->starting_count + 1, sizeof *each);
        job->starting[job->starting_count++] = *each;
        each->samples = NULL;
    }
    self->working = true;
    worker_submit(self->owner->thread, work_slot, finish_slot, job);
}

int64_t vhf_advance(vhf *self, int64_t now)
{
    int64_t present = vdes_slot_at(now);
    bool jumps = llabs(present - self->next_slot) > LARGEST_LAG_SLOTS;
    self->due_slot = jumps ? self->next_slot : present;
    if (jumps && !self->working) {
        conclude(self, INT64_MAX, "the simulated sea was interrupted");
        self->next_slot = present - 1;
        start_slot(self, true);
    } else if (!self->working && self->next_slot < present) {
        start_slot(self, false);
    }
    return vdes_slot_start(present + 1) - now;
}

static const char *place_burst(const vhf *self, int64_t emit_at, air_burst *burst)
{
    int64_t earliest = vdes_slot_start(self->next_slot);
    if (emit_at < earliest)
        return "it reached the radio too late";
    if (emit_at > earliest + FURTHEST_AHEAD || self->burst_count == MAX_BURSTS)
        return "the radio's queue is full";
    burst->slot = vdes_slot_at(emit_at);
    burst->lag = (size_t)((emit_at - vdes_slot_start(burst->slot)) *
                          VDES_CHANNELS[burst->carrier].sample_rate / NS_PER_S);
    if (!burst->count || air_last_slot(burst) >= burst->slot + AIR_MAX_SLOTS)
        return "a VDES burst takes one to three slots";
    return NULL;
}

bool vhf_add(vhf *self, const envelope *message, void *ticket)
{
    vdes_carrier carrier = 0;
    while (strcmp(VDES_CHANNELS[carrier].name, json_text(message->body, "channel")) != 0)
        if (++carrier == VDES_CARRIERS)
            return false;
    size_t size;
    const void *samples = envelope_attachment(message, &size);
    air_burst burst = {&self->station, carrier, fmax(0, json_double(message->body, "power_watts")),
                       .count = size / sizeof(float complex)};
    const char *problem = place_burst(self, json_int(message->body, "emit_at"), &burst);
    if (problem)
        self->handler(self->context, ticket, problem);
    else
        self->bursts[self->burst_count++] = (waiting_burst){burst, mem_copy(samples, size), ticket};
    return true;
}

vhf *vhf_create(service *owner, ether_done_handler handler, void *context)
{
    msi_ship site = {0};
    msi_ship_parse(NULL, NULL, config_text(owner->settings, "vdes.position"), &site, NULL);
    vhf *self = mem_alloc(1, sizeof *self);
    self->owner = owner;
    self->handler = handler;
    self->context = context;
    self->stream = clock_steady();
    self->station.place = (vhf_place){site.lat, site.lon, STATION_HEIGHT_M};
    uint64_t seed = (uint64_t)config_int(owner->settings, "sea.seed");
    size_t ships = (size_t)config_int(owner->settings, "sea.vdes_ships");
    self->air = air_create(seed);
    self->desk = (orders_desk){
        fleet_create(self->air, &self->station, ships, seed, vdes_slot_at(clock_utc())),
        (uint32_t)config_int(owner->settings, "vdes.mmsi")};
    commands_add(owner->server, ORDERS, &self->desk);
    return self;
}

void vhf_destroy(vhf *self)
{
    if (!self)
        return;
    conclude(self, INT64_MAX, "the simulated sea was interrupted");
    fleet_destroy(self->desk.fleet);
    air_destroy(self->air);
    free(self);
}
