#include "proto/vdes/port.h"

#include <math.h>
#include <string.h>

#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/vdes/modulator.h"
#include "proto/vdes/slot.h"

#define HALF_SLOT (NS_PER_MINUTE / VDES_SLOTS_PER_FRAME / 2)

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
    if (link->channel != channel) {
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

vdes_tuner *vdes_tuner_create(vdes_carrier carrier, vdes_packet_handler handler, void *context)
{
    vdes_tuner *self = mem_alloc(1, sizeof *self);
    const vdes_receiver_settings settings = {
        .channel = vdes_carrier_kind(carrier), .on_burst = take_burst, .context = self};
    *self = (vdes_tuner){carrier, handler, context, .receiver = vdes_receiver_create(&settings)};
    return self;
}

void vdes_tuner_destroy(vdes_tuner *self)
{
    if (!self)
        return;
    vdes_receiver_destroy(self->receiver);
    free(self);
}

void vdes_tuner_flush(vdes_tuner *self)
{
    if (self->taken)
        vdes_receiver_flush(self->receiver);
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
}

vdes_receiver_counters vdes_tuner_count(const vdes_tuner *self)
{
    return vdes_receiver_count(self->receiver);
}
