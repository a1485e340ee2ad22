#include "services/nbdp/exciter.h"

#include "common/radio/gate.h"
#include "common/util/mem.h"
#include "proto/bus/messages.h"
#include "proto/bus/navtex_frame.h"
#include "proto/nbdp/fsk.h"
#include "proto/station/channels.h"
#include "proto/station/station.h"

typedef struct {
    service *owner;
    const char *bearer;
    void *radio;
    radio_gate gate;
    nbdp_modulator modulator;
} exciter;

struct exciters {
    const radio_driver *driver;
    exciter channels[NAVTEX_CHANNEL_COUNT];
};

static const char *site_of(const exciter *each)
{
    return config_text(each->owner->settings, "transmitter.name");
}

static void report(void *context, int64_t emit_at, const char *problem)
{
    const exciter *each = context;
    metrics_count(problem ? "navtex_frames_dropped_total" : "navtex_frames_emitted_total", 1);
    outbox_add(each->owner->store, clock_utc(), BUS_NAVTEX_OUTCOME,
               json_pack("{s:s, s:s, s:I, s:b, s:s?}", "site", site_of(each), "bearer",
                         each->bearer, "emit_at", (json_int_t)emit_at, "emitted", !problem,
                         "reason", problem));
}

static void take_frame(void *context, const envelope *message)
{
    exciters *self = context;
    navtex_frame frame;
    sc_error err;
    if (!bus_navtex_frame_decode(message, &frame, &err)) {
        log_failure("frame.malformed", &err);
        return;
    }
    exciter *each = &self->channels[frame.channel];
    float complex samples[NAVTEX_FRAME_BITS * CHANNEL_NBDP_RATE / NBDP_BAUD];
    size_t count = nbdp_modulator_execute(&each->modulator, frame.bits, frame.count, samples);
    for (size_t i = 0; i < count; i++)
        samples[i] *= CHANNEL_NBDP_LEVEL;
    int64_t end = frame.emit_at + (int64_t)frame.count * NBDP_BIT_NS;
    const char *problem = radio_gate_pass(&each->gate, frame.emit_at, end, clock_utc());
    radio_burst burst = {frame.emit_at, samples, count, frame.power_watts};
    if (problem || !self->driver->transmit(each->radio, &burst))
        report(each, frame.emit_at, problem ? problem : "the radio did not take it");
}

static void publish_status(void *context)
{
    const exciters *self = context;
    json_t *ready = json_object();
    for (const exciter *each = self->channels; each < self->channels + NAVTEX_CHANNEL_COUNT; each++)
        json_object_set_new(ready, each->bearer, json_boolean(self->driver->is_ready(each->radio)));
    bus_publish(
        self->channels->owner->link,
        envelope_create(BUS_NAVTEX_STATUS,
                        json_pack("{s:s, s:o}", "site", site_of(self->channels), "ready", ready)));
}

exciters *exciters_create(service *owner, sc_error *err)
{
    const radio_driver *driver = radio_find(config_text(owner->settings, "navtex.radio"), err);
    if (!driver)
        return NULL;
    exciters *self = mem_alloc(1, sizeof *self);
    self->driver = driver;
    for (int i = 0; i < NAVTEX_CHANNEL_COUNT; i++) {
        exciter *each = &self->channels[i];
        *each =
            (exciter){owner, NAVTEX_CHANNELS[i].name, .modulator.sample_rate = CHANNEL_NBDP_RATE};
        each->radio = driver->open_transmitter(owner->link, &NAVTEX_CHANNELS[i], report, each, err);
        if (!each->radio) {
            exciters_destroy(self);
            return NULL;
        }
    }
    bus_subscribe(owner->link, STATION_MUX, BUS_NAVTEX_FRAME, take_frame, self);
    loop_every(owner->events, NS_PER_S / 2, publish_status, self);
    return self;
}

void exciters_destroy(exciters *self)
{
    for (int i = 0; self && i < NAVTEX_CHANNEL_COUNT && self->channels[i].radio; i++)
        self->driver->close_transmitter(self->channels[i].radio);
    free(self);
}
