#include "services/vde/air.h"

#include <pthread.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "common/radio/gate.h"
#include "common/service/clock.h"
#include "common/service/side_loop.h"
#include "common/util/mem.h"
#include "proto/msi/address.h"
#include "proto/station/channels.h"
#include "proto/vdes/port.h"
#include "proto/vdes/slot.h"

/* A squelched radio does not say that a run of samples has ended. */
#define FLUSH_AFTER (80 * NS_PER_MS)

enum {
    LONGEST_WAIT_SLOTS = 375 /* for a clock that stepped back: 10 s */
};

typedef struct {
    air *owner;
    vdes_carrier id;
    void *transmitter;
    void *receiver;
    radio_gate gate;
    vdes_tuner *tuner;
    int64_t heard_at; /* on the steady clock; 0 once the tuner is flushed */
} carrier;

struct air {
    side_loop *thread;
    loop_timer *timer;
    const radio_driver *driver;
    carrier carriers[VDES_CARRIERS];
    vdes_sender *sender;
    uint32_t mmsi;
    int64_t next_slot;
    int signal;
    pthread_mutex_t lock;
    air_state state;
};

air_state *air_lock(air *self)
{
    pthread_mutex_lock(&self->lock);
    return &self->state;
}

void air_unlock(air *self)
{
    bool news = engines_have_news(self->state.links);
    pthread_mutex_unlock(&self->lock);
    if (news)
        eventfd_write(self->signal, 1);
}

bool air_is_ready(const air_state *state)
{
    for (vdes_carrier id = 0; id < VDES_CARRIERS; id++)
        if (!state->ready[id])
            return false;
    return true;
}

/* ---- The radio's thread. Modulation and decoding are done without the lock. ---- */

static void take_outcome(void *context, int64_t emit_at, const char *problem)
{
    const carrier *on = context;
    air_state *state = air_lock(on->owner);
    activity_settle(&state->recent, on->id, vdes_slot_at(emit_at), !problem);
    engines_emitted(state->links, vdes_slot_at(emit_at), on->id, !problem);
    air_unlock(on->owner);
}

static void transmit(air *self, const vdes_packet *packet, double power_watts)
{
    carrier *on = &self->carriers[packet->carrier];
    radio_burst burst = {.emit_at = vdes_slot_start(packet->slot), .power_watts = power_watts};
    burst.samples = vdes_sender_execute(self->sender, packet, &burst.count, NULL);
    if (!burst.samples ||
        radio_gate_pass(&on->gate, burst.emit_at,
                        vdes_slot_start(packet->slot + vdes_link_find(packet->link, NULL)->slots),
                        clock_utc()) ||
        !self->driver->transmit(on->transmitter, &burst))
        take_outcome(on, burst.emit_at, "it did not reach the radio");
}

static void work_slot(air *self, int64_t slot)
{
    vdes_packet packets[VDES_CARRIERS];
    air_state *state = air_lock(self);
    for (const carrier *each = self->carriers; each < self->carriers + VDES_CARRIERS; each++) {
        vdes_receiver_counters counted = vdes_tuner_count(each->tuner);
        state->ready[each->id] = self->driver->is_ready(each->transmitter);
        state->damaged[each->id] = counted.detected - counted.good;
    }
    size_t count =
        state->muted || !air_is_ready(state) ? 0 : engines_slot(state->links, slot, packets);
    for (size_t i = 0; i < count; i++)
        activity_note(&state->recent, &packets[i], engines_label(&packets[i]), BURST_PENDING);
    double power_watts = state->power_watts;
    air_unlock(self);
    for (size_t i = 0; i < count; i++)
        transmit(self, &packets[i], power_watts);
}

static void flush(carrier *on)
{
    vdes_tuner_flush(on->tuner);
    on->heard_at = 0;
}

static void tick(void *context)
{
    air *self = context;
    int64_t present = vdes_slot_at(clock_utc()), behind = present + 1 - self->next_slot;
    if (behind > 0 || behind < -LONGEST_WAIT_SLOTS) {
        air_state *state = air_lock(self);
        state->slots_skipped += behind > 0 && self->next_slot ? (uint64_t)behind : 0;
        state->clock_went_back = behind < 0;
        air_unlock(self);
        self->next_slot += behind > 0 ? behind : 0;
    }
    while (self->next_slot <= present + VDES_LEAD_SLOTS)
        work_slot(self, self->next_slot++);
    loop_timer_set(self->timer, vdes_slot_start(present + 1) - clock_utc());
    for (carrier *each = self->carriers; each < self->carriers + VDES_CARRIERS; each++)
        if (each->heard_at && clock_steady() - each->heard_at > FLUSH_AFTER)
            flush(each);
}

/* A burst of the last process may still be on the air, so ours are known by their source too. */
static void take_packet(void *context, const vdes_packet *packet, const vdes_reception *reception)
{
    (void)reception;
    air *self = context;
    packet_label label = engines_label(packet);
    air_state *state = air_lock(self);
    if (label.source != self->mmsi &&
        !activity_is_own(&state->recent, packet->carrier, packet->slot)) {
        activity_note(&state->recent, packet, label, BURST_HEARD);
        if (!state->deaf)
            engines_receive(state->links, packet);
    }
    air_unlock(self);
}

static bool is_all_own(const carrier *on, const radio_block *block)
{
    int64_t span = (int64_t)(block->count - 1) * NS_PER_S / VDES_CHANNELS[on->id].sample_rate;
    int64_t slot = vdes_slot_at(block->time), last = vdes_slot_at(block->time + span);
    const air_state *state = air_lock(on->owner);
    while (slot <= last && activity_is_own(&state->recent, on->id, slot))
        slot++;
    air_unlock(on->owner);
    return slot > last;
}

static void take_block(void *context, const radio_block *block)
{
    carrier *on = context;
    bool wanted = block->count && !is_all_own(on, block);
    if (!wanted || !block->continues)
        flush(on);
    if (!wanted)
        return;
    vdes_tuner_execute(on->tuner, block->time, block->samples, block->count);
    on->heard_at = clock_steady();
}

/* ---- The service's thread ---- */

static bool open_carriers(air *self, const config *settings, sc_error *err)
{
    bus *link = side_loop_bus(self->thread);
    self->driver = radio_find(config_text(settings, "transmitter.radio"), err);
    for (vdes_carrier id = 0; self->driver && id < VDES_CARRIERS; id++) {
        carrier *each = &self->carriers[id];
        *each = (carrier){self, id, .tuner = vdes_tuner_create(id, take_packet, self)};
        each->transmitter =
            self->driver->open_transmitter(link, &VDES_CHANNELS[id], take_outcome, each, err);
        if (each->transmitter)
            each->receiver =
                self->driver->open_receiver(link, &VDES_CHANNELS[id], take_block, each, err);
        if (!each->receiver)
            return false;
    }
    return self->driver != NULL;
}

air *air_open(const config *settings, sc_error *err)
{
    msi_ship site = {0};
    msi_ship_parse(NULL, NULL, config_text(settings, "vdes.position"), &site, NULL);
    air *self = mem_alloc(1, sizeof *self);
    pthread_mutex_init(&self->lock, NULL);
    self->mmsi = (uint32_t)config_int(settings, "vdes.mmsi");
    /* A new seed each time, so that a ship does not take a new session for one that it knows. */
    self->state.links = engines_create(self->mmsi, (uint64_t)clock_utc(), site.lat, site.lon);
    self->state.muted = self->state.deaf = true;
    self->sender = vdes_sender_create();
    self->thread = side_loop_create();
    self->timer = loop_timer_create(bus_loop(side_loop_bus(self->thread)), tick, self);
    loop_timer_set(self->timer, 0);
    self->signal = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (self->signal < 0)
        error_fill(err, ERROR_UNAVAILABLE, NULL, "no file descriptor is left");
    else if (open_carriers(self, settings, err) && side_loop_start(self->thread, err))
        return self;
    air_close(self);
    return NULL;
}

void air_halt(air *self)
{
    side_loop_halt(self->thread);
}

void air_close(air *self)
{
    if (!self)
        return;
    air_halt(self);
    for (const carrier *each = self->carriers; each < self->carriers + VDES_CARRIERS; each++) {
        if (each->receiver)
            self->driver->close_receiver(each->receiver);
        if (each->transmitter)
            self->driver->close_transmitter(each->transmitter);
        vdes_tuner_destroy(each->tuner);
    }
    side_loop_destroy(self->thread);
    vdes_sender_destroy(self->sender);
    engines_destroy(self->state.links);
    if (self->signal >= 0)
        close(self->signal);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

int air_signal(const air *self)
{
    return self->signal;
}
