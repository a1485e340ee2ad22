#include "services/seasim/ether.h"

#include <math.h>
#include <string.h>

#include "common/dsp/channel.h"
#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/navdat/modulator.h"

#define REFERENCE_WATTS 1000.0 /* the power at which sea.snr_db holds */
#define FURTHEST_AHEAD (15 * NS_PER_S)

enum {
    MAX_BURSTS = 128
};

typedef struct {
    int64_t first; /* sample number, counted from the last jump */
    size_t count;
    float complex *samples;
    float gain;
    void *ticket;
} burst;

struct ether {
    int sample_rate;
    int64_t block_ns;
    int64_t block_samples;
    ether_done_handler handler;
    void *context;
    channel *conditions;
    uint64_t channels_made;
    int64_t origin; /* the instant of sample 0 */
    int64_t position;
    burst bursts[MAX_BURSTS];
    size_t burst_count;
    float complex sum[ETHER_MAX_BLOCK];
};

ether *ether_create(int sample_rate, int64_t block_ns, ether_done_handler handler, void *context)
{
    ether *self = mem_alloc(1, sizeof *self);
    self->sample_rate = sample_rate;
    self->block_ns = block_ns;
    self->block_samples = block_ns * sample_rate / NS_PER_S;
    self->handler = handler;
    self->context = context;
    return self;
}

static void finish_burst(ether *self, size_t index, const char *problem)
{
    burst done = self->bursts[index];
    memmove(&self->bursts[index], &self->bursts[index + 1],
            (--self->burst_count - index) * sizeof done);
    free(done.samples);
    self->handler(self->context, done.ticket, problem);
}

void ether_jump(ether *self, int64_t time)
{
    while (self->burst_count)
        finish_burst(self, 0, "the simulated sea was interrupted");
    self->origin = time;
    self->position = 0;
}

void ether_destroy(ether *self)
{
    if (!self)
        return;
    ether_jump(self, 0);
    channel_destroy(self->conditions);
    free(self);
}

bool ether_set_conditions(ether *self, const config *settings, sc_error *err)
{
    const double signal_power = NAVDAT_MODULATOR_RMS * NAVDAT_MODULATOR_RMS;
    channel_settings wanted = {
        .sample_rate = self->sample_rate,
        .seed = (uint64_t)config_int(settings, "sea.seed") + (self->channels_made << 32),
        .noise_power =
            channel_noise_power(signal_power, config_number(settings, "sea.snr_db"),
                                navdat_mode_occupied_hz(NAVDAT_DEFAULT_MODE), self->sample_rate),
        .offset_hz = config_number(settings, "sea.offset_hz"),
        .clock_ppm = config_number(settings, "sea.clock_ppm"),
    };
    channel *made = channel_preset(&wanted, config_text(settings, "sea.preset"), signal_power, err)
                        ? channel_create(&wanted, err)
                        : NULL;
    if (!made)
        return false;
    channel_destroy(self->conditions);
    self->conditions = made;
    self->channels_made++;
    return true;
}

int64_t ether_time(const ether *self)
{
    return self->origin + self->position / self->block_samples * self->block_ns;
}

void ether_add(ether *self, int64_t emit_at, const void *samples, size_t count, double power_watts,
               void *ticket)
{
    int64_t now = ether_time(self);
    if (emit_at < now || emit_at > now + FURTHEST_AHEAD || self->burst_count == MAX_BURSTS) {
        self->handler(self->context, ticket,
                      emit_at < now ? "it reached the radio too late"
                                    : "the radio's queue is full");
        return;
    }
    self->bursts[self->burst_count++] = (burst){
        .first = self->position + ((emit_at - now) * self->sample_rate + NS_PER_S / 2) / NS_PER_S,
        .count = count,
        .samples = mem_copy(samples, count * sizeof(float complex)),
        .gain = (float)sqrt(fmax(power_watts, 0) / REFERENCE_WATTS),
        .ticket = ticket,
    };
}

size_t ether_render(ether *self, float complex out[ETHER_MAX_OUTPUT])
{
    int64_t from = self->position, to = from + self->block_samples;
    memset(self->sum, 0, (size_t)self->block_samples * sizeof *self->sum);
    for (size_t i = 0; i < self->burst_count;) {
        const burst *each = &self->bursts[i];
        int64_t end = each->first + (int64_t)each->count;
        for (int64_t n = each->first > from ? each->first : from; n < end && n < to; n++)
            self->sum[n - from] += each->gain * each->samples[n - each->first];
        if (end <= to)
            finish_burst(self, i, NULL);
        else
            i++;
    }
    self->position = to;
    return channel_execute(self->conditions, self->sum, self->block_samples, out);
}
