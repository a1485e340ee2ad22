#include "proto/vdes/port.h"

#include <math.h>
#include <string.h>

#include "common/dsp/resampler.h"
#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/vdes/modulator.h"
#include "proto/vdes/slot.h"

#define HALF_SLOT (NS_PER_MINUTE / VDES_SLOTS_PER_FRAME / 2)
#define NARROW_PASSBAND 0.18 /* of the 25 kHz receiver's rate */

enum {
    NARROW_DECIMATION = 4,
    PIECE = 2048, /* samples that are decimated at a time */
};

struct vdes_sender {
    vdes_modulator *modulators[VDES_LINK_IDS];
    float complex *samples;
    size_t capacity;
};

struct vdes_tuner {
    vdes_carrier carrier;
    vdes_packet_handler handler;
    void *context;
    vdes_receiver *receiver;
    /* On a leg, for the 25 kHz links: */
    resampler *decimator;
    float complex *decimated;
    vdes_receiver *narrow;
    int64_t held;  /* samples in the decimator */
    int64_t lead;  /* those that it held as this stream began */
    int64_t taken; /* samples of this stream */
    /* The latest block, which ties sample numbers to the clock: */
    int64_t block_sample;
    int64_t block_time;
};

vdes_sender *vdes_sender_create(void)
{
    return mem_alloc(1, sizeof(vdes_sender));
}

void vdes_sender_destroy(vdes_sender *self)
{
    if (!self)
        return;
    for (int id = 0; id < VDES_LINK_IDS; id++)
        vdes_modulator_destroy(self->modulators[id]);
    free(self->samples);
    free(self);
}

const float complex *vdes_sender_execute(vdes_sender *self, const vdes_packet *packet,
                                         size_t *count, sc_error *err)
{
    const vdes_link *link = vdes_link_find(packet->link, err);
    if (!link)
        return NULL;
    const vdes_channel *channel = vdes_channel_get(vdes_carrier_kind(packet->carrier));
    bool is_narrow = channel->kind == VDES_TER100 && link->channel->kind == VDES_TER25;
    if (link->channel != channel && !is_narrow) {
        error_fill(err, ERROR_INVALID, "link", "link %d is not for the channel %s", link->id,
                   channel->name);
        return NULL;
    }
    vdes_modulator **modulator = &self->modulators[link->id];
    if (!*modulator)
        *modulator = vdes_modulator_create(link, vdes_carrier_rate(packet->carrier), NULL);
    if (self->capacity < vdes_modulator_capacity(*modulator)) {
        self->capacity = vdes_modulator_capacity(*modulator);
        self->samples = mem_resize(self->samples, self->capacity, sizeof *self->samples);
    }
    *count = vdes_modulator_execute(*modulator, packet->bytes, packet->size, packet->slot,
                                    self->samples, err);
    return *count ? self->samples : NULL;
}

static int64_t time_of(const vdes_tuner *self, double sample)
{
    return self->block_time + llround((sample - (double)self->block_sample) * NS_PER_S /
                                      vdes_carrier_rate(self->carrier));
}

static void take_burst(void *context, const vdes_reception *reception)
{
    const vdes_tuner *self = context;
    vdes_packet packet = {.slot = vdes_slot_at(time_of(self, reception->start_sample) + HALF_SLOT),
                          .carrier = self->carrier,
                          .link = reception->link->id,
                          .cqi = reception->cqi,
                          .size = reception->size};
    memcpy(packet.bytes, reception->payload, reception->size);
    self->handler(self->context, &packet, reception);
}

static void take_narrow_burst(void *context, const vdes_reception *reception)
{
    vdes_reception scaled = *reception;
    scaled.start_sample =
        reception->start_sample * NARROW_DECIMATION - (double)((vdes_tuner *)context)->lead;
    take_burst(context, &scaled);
}

static void open_narrow(vdes_tuner *self)
{
    const vdes_receiver_settings settings = {
        .channel = VDES_TER25, .on_burst = take_narrow_burst, .context = self};
    self->narrow = vdes_receiver_create(&settings);
    self->decimator = resampler_create(1.0 / NARROW_DECIMATION, NARROW_PASSBAND, NULL);
    self->decimated = mem_alloc(resampler_capacity(self->decimator, PIECE), sizeof(float complex));
}

vdes_tuner *vdes_tuner_create(vdes_carrier carrier, vdes_packet_handler handler, void *context)
{
    vdes_tuner *self = mem_alloc(1, sizeof *self);
    const vdes_receiver_settings settings = {
        .channel = vdes_carrier_kind(carrier), .on_burst = take_burst, .context = self};
    *self = (vdes_tuner){carrier, handler, context, .receiver = vdes_receiver_create(&settings)};
    if (settings.channel == VDES_TER100)
        open_narrow(self);
    return self;
}

void vdes_tuner_destroy(vdes_tuner *self)
{
    if (!self)
        return;
    vdes_receiver_destroy(self->receiver);
    vdes_receiver_destroy(self->narrow);
    resampler_destroy(self->decimator);
    free(self->decimated);
    free(self);
}

static void feed_narrow(vdes_tuner *self, const float complex *samples, size_t count)
{
    size_t made = resampler_execute(self->decimator, samples, count, self->decimated);
    self->held += (int64_t)count - NARROW_DECIMATION * (int64_t)made;
    vdes_receiver_execute(self->narrow, self->decimated, made);
}

void vdes_tuner_flush(vdes_tuner *self)
{
    static const float complex SILENCE[PIECE];
    if (!self->taken)
        return;
    vdes_receiver_flush(self->receiver);
    if (self->narrow) {
        feed_narrow(self, SILENCE, resampler_latency(self->decimator));
        vdes_receiver_flush(self->narrow);
        self->lead = self->held;
    }
    self->taken = 0;
}

void vdes_tuner_execute(vdes_tuner *self, int64_t time, const float complex *samples, size_t count)
{
    int64_t gap = time - time_of(self, (double)self->taken);
    if (fabs((double)gap) * vdes_carrier_rate(self->carrier) > NS_PER_S)
        vdes_tuner_flush(self);
    self->block_sample = self->taken;
    self->block_time = time;
    self->taken += (int64_t)count;
    vdes_receiver_execute(self->receiver, samples, count);
    for (size_t done = 0; self->narrow && done < count; done += PIECE)
        feed_narrow(self, samples + done, count - done < PIECE ? count - done : PIECE);
}

vdes_receiver_counters vdes_tuner_count(const vdes_tuner *self)
{
    vdes_receiver_counters sum = vdes_receiver_count(self->receiver);
    if (!self->narrow)
        return sum;
    vdes_receiver_counters narrow = vdes_receiver_count(self->narrow);
    sum.detected += narrow.detected;
    sum.good += narrow.good;
    sum.bad_crc += narrow.bad_crc;
    sum.unknown_link += narrow.unknown_link;
    sum.cut_short += narrow.cut_short;
    return sum;
}
