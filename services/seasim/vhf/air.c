#include "services/seasim/vhf/air.h"

#include <math.h>
#include <string.h>

#include "common/dsp/noise.h"
#include "common/dsp/phasor.h"
#include "common/util/mem.h"
#include "proto/station/channels.h"
#include "proto/vdes/slot.h"

#define LIGHT_KM_PER_S 299792.458
#define NOISE_DBW_PER_HZ (-191.0) /* 13 dB above thermal noise */
#define NOISE_POWER 1e-8          /* of the samples */
/* No two antennas are coupled more closely. The station hears itself through this loss. */
#define LEAST_LOSS_DB 93.0
#define FAINTEST_DB (-9.0) /* no link decodes below this */

typedef struct {
    air_burst burst;
    float complex *samples;
} emission;

struct vhf_air {
    noise *hiss;
    vdes_sender *sender;
    emission *emissions;
    size_t count;
};

vhf_air *air_create(uint64_t seed)
{
    vhf_air *self = mem_alloc(1, sizeof *self);
    self->hiss = noise_create(seed);
    self->sender = vdes_sender_create();
    return self;
}

void air_destroy(vhf_air *self)
{
    if (!self)
        return;
    air_forget(self, INT64_MAX);
    noise_destroy(self->hiss);
    vdes_sender_destroy(self->sender);
    free(self->emissions);
    free(self);
}

size_t air_slot_samples(vdes_carrier carrier)
{
    return (size_t)VDES_CHANNELS[carrier].sample_rate * 60 / VDES_SLOTS_PER_FRAME;
}

int64_t air_last_slot(const air_burst *burst)
{
    return burst->slot +
           (int64_t)((burst->lag + burst->count - 1) / air_slot_samples(burst->carrier));
}

double air_snr_db(const vhf_antenna *from, const vhf_antenna *to, vdes_carrier carrier,
                  double watts)
{
    double loss = path_loss_db(path_distance_km(from->place, to->place), from->place.height_m,
                               to->place.height_m, VDES_CHANNELS[carrier].centre_hz);
    double symbol_rate = vdes_channel_get(vdes_carrier_kind(carrier))->symbol_rate;
    return 10 * log10(watts / symbol_rate) - fmax(loss, LEAST_LOSS_DB) - NOISE_DBW_PER_HZ;
}

void air_add(vhf_air *self, air_burst burst, float complex *samples)
{
    self->emissions = mem_resize(self->emissions, self->count + 1, sizeof *self->emissions);
    self->emissions[self->count].burst = burst;
    self->emissions[self->count++].samples = samples;
}

bool air_send(vhf_air *self, const vhf_antenna *from, double watts, const vdes_packet *packet,
              sc_error *err)
{
    size_t count;
    const float complex *samples = vdes_sender_execute(self->sender, packet, &count, err);
    if (!samples)
        return false;
    air_add(self, (air_burst){from, packet->carrier, watts, packet->slot, 0, count},
            mem_copy(samples, count * sizeof *samples));
    return true;
}

void air_forget(vhf_air *self, int64_t slot)
{
    size_t kept = 0;
    for (size_t i = 0; i < self->count; i++) {
        if (air_last_slot(&self->emissions[i].burst) + AIR_MAX_SLOTS > slot)
            self->emissions[kept++] = self->emissions[i];
        else
            free(self->emissions[i].samples);
    }
    self->count = kept;
}

bool air_is_used(const vhf_air *self, vdes_carrier carrier, int64_t slot, const vhf_antenna *by)
{
    for (size_t i = 0; i < self->count; i++) {
        const air_burst *each = &self->emissions[i].burst;
        if (each->carrier == carrier && (!by || each->from == by) && each->slot <= slot &&
            slot <= air_last_slot(each))
            return true;
    }
    return false;
}

int air_ending(const vhf_air *self, const vhf_antenna *at, vdes_carrier carrier, int64_t slot)
{
    int longest = 0;
    for (size_t i = 0; i < self->count; i++) {
        const air_burst *each = &self->emissions[i].burst;
        if (each->carrier == carrier && each->from != at && air_last_slot(each) == slot &&
            slot - each->slot >= longest &&
            air_snr_db(each->from, at, carrier, each->watts) > FAINTEST_DB)
            longest = (int)(slot - each->slot) + 1;
    }
    return longest;
}

static void mix(const emission *sent, const vhf_antenna *at, int64_t first, float complex *out,
                int64_t count)
{
    const air_burst *burst = &sent->burst;
    double rate = vdes_carrier_rate(burst->carrier);
    double delay = path_distance_km(burst->from->place, at->place) / LIGHT_KM_PER_S;
    int64_t start = (burst->slot - first) * (int64_t)air_slot_samples(burst->carrier) +
                    (int64_t)burst->lag + llround(delay * rate);
    int64_t from = start > 0 ? start : 0, end = start + (int64_t)burst->count;
    double snr = pow(10, air_snr_db(burst->from, at, burst->carrier, burst->watts) / 10);
    double pace = (burst->from->offset_hz - at->offset_hz) / rate;
    double turns = pace * (double)(from - start) - delay * VDES_CHANNELS[burst->carrier].centre_hz;
    double complex gain =
        sqrt(snr * NOISE_POWER / VDES_RECEIVER_OVERSAMPLING) * phasor_of_turns(turns);
    double complex step = phasor_of_turns(pace);
    for (int64_t n = from; n < end && n < count; n++, gain *= step)
        out[n] += (float complex)gain * sent->samples[n - start];
}

size_t air_render(vhf_air *self, const vhf_antenna *at, vdes_carrier carrier, int64_t first,
                  int slots, float complex *out)
{
    size_t count = (size_t)slots * air_slot_samples(carrier);
    memset(out, 0, count * sizeof *out);
    for (size_t i = 0; i < self->count; i++)
        if (self->emissions[i].burst.carrier == carrier)
            mix(&self->emissions[i], at, first, out, (int64_t)count);
    noise_add(self->hiss, NOISE_POWER, out, count);
    return count;
}
