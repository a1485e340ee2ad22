#include "tests/unit/support/vdes_trial.h"

#include <string.h>
#include <time.h>

#include "common/dsp/channel.h"
#include "common/dsp/noise.h"
#include "common/dsp/phasor.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/vdes/burst.h"
#include "proto/vdes/coder.h"
#include "proto/vdes/modulator.h"
#include "proto/vdes/slot.h"

enum {
    REMEMBERED = 8 /* bursts; the receiver is never so far behind */
};

typedef struct {
    uint8_t payload[VDES_MAX_PAYLOAD_BYTES];
    double start_sample, offset_hz;
    bool awaited;
} record;

typedef struct {
    vdes_trial trial;
    const vdes_link *link;
    double rate;
    size_t length; /* of a burst's slots, in samples */
    rng random;
    vdes_coder *coder;
    vdes_modulator *modulator;
    record records[REMEMBERED];
    size_t received;
    vdes_trial_result result;
} run;

static double processor_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static void compare(run *state, const record *sent, const vdes_reception *heard)
{
    vdes_trial_result *result = &state->result;
    double cqi_error_db = (heard->cqi - 40) / 4.0 - state->trial.snr_db;
    double late = (heard->start_sample - sent->start_sample) / VDES_RECEIVER_OVERSAMPLING;
    result->cqi_bias_db += cqi_error_db;
    result->cqi_misses += !(fabs(cqi_error_db) <= 1 + 1e-9);
    result->worst_offset_hz =
        fmax(result->worst_offset_hz, fabs(heard->offset_hz - sent->offset_hz));
    result->worst_start_symbols = fmax(result->worst_start_symbols, fabs(late));
}

static void on_burst(void *context, const vdes_reception *heard)
{
    run *state = context;
    for (record *sent = state->records; sent < state->records + REMEMBERED; sent++)
        if (sent->awaited && heard->link == state->link &&
            memcmp(sent->payload, heard->payload, heard->size) == 0) {
            sent->awaited = false;
            state->received++;
            compare(state, sent, heard);
            return;
        }
    state->result.wrong++;
}

static void make_burst(run *state, float complex *samples)
{
    const vdes_link *link = state->link;
    uint8_t bits[VDES_MAX_CHANNEL_BITS];
    float complex symbols[VDES_MAX_SYMBOLS];
    record *sent = &state->records[state->result.sent % REMEMBERED];
    size_t room = (vdes_link_guard_symbols(link) - 1) * VDES_RECEIVER_OVERSAMPLING;
    double delay = rng_uniform(&state->random) * (double)room;
    sent->awaited = true;
    sent->start_sample = (double)(state->result.sent++ * state->length) + delay;
    sent->offset_hz = (2 * rng_uniform(&state->random) - 1) * VDES_RECEIVER_MAX_OFFSET_HZ;
    rng_fill(&state->random, sent->payload, vdes_link_payload_bytes(link));

    vdes_coder_encode(state->coder, sent->payload, vdes_link_payload_bytes(link), bits, NULL);
    vdes_burst_symbols(link, bits, symbols);
    vdes_modulator_shape(state->modulator, symbols, delay, samples, state->length);
    double complex turn = phasor_of_turns(rng_uniform(&state->random));
    double complex step = phasor_of_turns(sent->offset_hz / state->rate);
    for (size_t n = 0; n < state->length; n++, turn *= step)
        samples[n] *= (float complex)turn;
}

static channel *make_air(const run *state)
{
    channel_settings settings = {
        .sample_rate = state->rate,
        .seed = state->trial.seed,
        .noise_power = VDES_RECEIVER_OVERSAMPLING * pow(10, -state->trial.snr_db / 10),
    };
    if (state->trial.rice)
        channel_rice(&settings, CHANNEL_RICE_K_DB, CHANNEL_RICE_DOPPLER_HZ);
    return channel_create(&settings, NULL);
}

/* The latest burst may not be out yet. */
static bool is_over(const run *state)
{
    return state->result.sent == state->trial.bursts ||
           (state->trial.enough_lost &&
            state->result.sent > state->received + state->trial.enough_lost);
}

static void send_all(run *state)
{
    channel *air = make_air(state);
    float complex *samples = mem_alloc(channel_capacity(air, state->length), sizeof *samples);
    vdes_receiver *receiver = vdes_receiver_create(&(vdes_receiver_settings){
        .channel = state->link->channel->kind, .on_burst = on_burst, .context = state});
    double spent = 0;
    while (!is_over(state)) {
        make_burst(state, samples);
        size_t count = channel_execute(air, samples, state->length, samples);
        double before = processor_seconds();
        vdes_receiver_execute(receiver, samples, count);
        spent += processor_seconds() - before;
    }
    double before = processor_seconds();
    vdes_receiver_flush(receiver);
    spent += processor_seconds() - before;
    state->result.speed = (double)(state->result.sent * state->length) / state->rate / spent;
    vdes_receiver_destroy(receiver);
    channel_destroy(air);
    free(samples);
}

vdes_trial_result vdes_trial_run(vdes_trial trial)
{
    const vdes_link *link = vdes_link_find(trial.link, NULL);
    run state = {.trial = trial, .link = link, .random = {trial.seed}};
    state.rate = vdes_receiver_sample_rate(link->channel->kind);
    state.length = (size_t)vdes_slot_sample(link->slots, state.rate, NULL);
    state.coder = vdes_coder_create(link);
    state.modulator = vdes_modulator_create(link, state.rate * (1 + trial.clock_ppm / 1e6), NULL);
    send_all(&state);
    vdes_modulator_destroy(state.modulator);
    vdes_coder_destroy(state.coder);
    state.result.lost = state.result.sent - state.received;
    state.result.cqi_bias_db /= fmax(1, (double)state.received);
    return state.result;
}

vdes_receiver_counters vdes_trial_noise(vdes_channel_kind kind, int seconds, double *speed)
{
    size_t count = (size_t)vdes_receiver_sample_rate(kind);
    float complex *samples = mem_alloc(count, sizeof *samples);
    noise *source = noise_create(kind);
    vdes_receiver *receiver = vdes_receiver_create(&(vdes_receiver_settings){.channel = kind});
    double spent = 0;
    for (int second = 0; second < seconds; second++) {
        memset(samples, 0, count * sizeof *samples);
        noise_add(source, 0.01, samples, count);
        double before = processor_seconds();
        vdes_receiver_execute(receiver, samples, count);
        spent += processor_seconds() - before;
    }
    vdes_receiver_flush(receiver);
    vdes_receiver_counters counters = vdes_receiver_count(receiver);
    if (speed)
        *speed = seconds / spent;
    vdes_receiver_destroy(receiver);
    noise_destroy(source);
    free(samples);
    return counters;
}

/* Simulated with perfect synchronisation, log-MAP decoding and 16 iterations. */
double vdes_trial_ideal_db(int link)
{
    static const double IDEAL[VDES_LINK_IDS] = {
        [5] = 5.0, [7] = 4.5, [11] = 1.6, [17] = 1.1, [19] = 10.1};
    return IDEAL[link] > 0 ? IDEAL[link] : NAN;
}
