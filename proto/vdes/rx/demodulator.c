#include "proto/vdes/rx/demodulator.h"

#include "common/dsp/phasor.h"
#include "common/util/mem.h"
#include "proto/vdes/burst.h"
#include "proto/vdes/coder.h"

enum {
    STEP = VDES_RECEIVER_OVERSAMPLING,
    MARGIN = VDES_DEMODULATOR_MARGIN,
    ITERATIONS = 16,
    BLIND_STEPS = 3,   /* of the tracker, before decoding */
    AIDED_STEPS = 2,   /* and after */
    BIT_BUDGET = 8000, /* the decoder is given at most this many bits for one link of one burst */
};

/* The range of the first estimate of Es/N0. The top leaves room for a carrier that is not steady.
 */
static const float LEAST_SNR = 0.7f, MOST_SNR = 20;

struct vdes_demodulator {
    const vdes_filter *filter;
    vdes_coder *coders[VDES_LINK_IDS];
    vdes_carrier_finder *finder;
    float complex samples[VDES_MAX_SYMBOLS * STEP + 2 * MARGIN];
    float complex symbols[VDES_MAX_SYMBOLS];
    float complex sent[VDES_MAX_SYMBOLS]; /* the preamble, and the data once they are decoded */
    float soft[VDES_MAX_CHANNEL_BITS];
    uint8_t bits[VDES_MAX_CHANNEL_BITS];
    uint8_t payload[VDES_MAX_PAYLOAD_BYTES];
};

vdes_demodulator *vdes_demodulator_create(const vdes_channel *channel, const vdes_filter *filter)
{
    vdes_demodulator *demodulator = mem_alloc(1, sizeof *demodulator);
    size_t longest = 0;
    for (int id = 0; id < VDES_LINK_IDS; id++) {
        const vdes_link *link = vdes_link_find(id, NULL);
        if (!link || link->channel != channel)
            continue;
        demodulator->coders[id] = vdes_coder_create(link);
        longest = vdes_link_symbols(link) > longest ? vdes_link_symbols(link) : longest;
    }
    demodulator->filter = filter;
    demodulator->finder = vdes_carrier_finder_create(longest);
    return demodulator;
}

void vdes_demodulator_destroy(vdes_demodulator *demodulator)
{
    if (!demodulator)
        return;
    for (int id = 0; id < VDES_LINK_IDS; id++)
        vdes_coder_destroy(demodulator->coders[id]);
    vdes_carrier_finder_destroy(demodulator->finder);
    free(demodulator);
}

static size_t sample_count(const vdes_link *link)
{
    return vdes_demodulator_span(link) + 2 * MARGIN;
}

/* Copies the burst without the offset that its preamble shows, so that the filter matches it. */
static void take_samples(vdes_demodulator *demodulator, const float complex *samples,
                         const vdes_guess *guess)
{
    double complex turn = 1, step = phasor_of_turns(-guess->frequency / STEP);
    for (size_t n = 0; n < sample_count(guess->link); n++, turn *= step)
        demodulator->samples[n] = samples[n] * (float complex)turn;
}

static float complex symbol_at(const vdes_demodulator *demodulator, double time, size_t symbol)
{
    return vdes_filter_apply(&demodulator->filter->value, demodulator->samples,
                             time + (double)(symbol * STEP));
}

/* The gain that the preamble shows if it starts at `time`. `power` gets all of its power. */
static double header_gain(const vdes_demodulator *demodulator, double time, double *power)
{
    double complex sum = 0;
    *power = 0;
    for (size_t n = 0; n < VDES_HEADER_SYMBOLS; n++) {
        float complex symbol = symbol_at(demodulator, time, n);
        sum += symbol * conjf(demodulator->sent[n]);
        *power += (double)phasor_power(symbol) / VDES_HEADER_SYMBOLS;
    }
    return cabs(sum) / VDES_HEADER_SYMBOLS;
}

/* Moves `time`, by a sample at most, to where the whole preamble matches best. */
static double refine_time(const vdes_demodulator *demodulator, double time)
{
    double power, centre = header_gain(demodulator, time, &power);
    double rise = centre - header_gain(demodulator, time - 1, &power);
    double fall = centre - header_gain(demodulator, time + 1, &power);
    return rise + fall > 0 ? time + fmax(-1, fmin(1, (rise - fall) / (rise + fall) / 2)) : time;
}

/* Filters out the symbols, and scales them and the samples so that the data have a gain near 1.
 * Returns the gain that they had, and sets the track's noise. */
static double normalise(vdes_demodulator *demodulator, vdes_track *track)
{
    double power, gain = header_gain(demodulator, track->time, &power);
    double share = fmax(gain * gain / power, LEAST_SNR / (1 + LEAST_SNR));
    size_t length = vdes_link_symbols(track->link), count = 1;
    float unit = (float)(1 / sqrt(power * share)), sum = (float)(1 / share);
    for (size_t n = 0; n < length; n++) {
        float complex symbol = unit * symbol_at(demodulator, track->time, n);
        bool erased = vdes_track_is_erased(symbol);
        demodulator->symbols[n] = erased ? 0 : symbol;
        if (!erased && n >= VDES_HEADER_SYMBOLS) {
            sum += phasor_power(symbol);
            count++;
        }
    }
    float correction = (float)sqrt((double)count / (sum * share));
    for (size_t n = 0; n < length; n++)
        demodulator->symbols[n] *= correction;
    for (size_t n = 0; n < sample_count(track->link); n++)
        demodulator->samples[n] *= unit * correction;
    track->noise = fmaxf((float)(1 / share - 1), 1 / MOST_SNR);
    return 1 / ((double)unit * correction);
}

/* A carrier beside a likelier one is held where it is, or it would only slide back to that one. */
static bool decode(vdes_demodulator *demodulator, vdes_track *track, const vdes_carrier *carrier)
{
    vdes_track_start(track, carrier);
    for (int step = 0; step < BLIND_STEPS; step++)
        vdes_track_improve(track, demodulator->sent, VDES_HEADER_SYMBOLS, !carrier->peak);
    vdes_track_demap(track, demodulator->soft);
    return vdes_coder_decode(demodulator->coders[track->link->id], demodulator->soft, ITERATIONS,
                             demodulator->payload) > 0;
}

/* 1.2.8: measures a decoded burst against the symbols that its payload gives. */
static vdes_reception measure(vdes_demodulator *demodulator, vdes_track *track)
{
    const vdes_link *link = track->link;
    size_t size = vdes_link_payload_bytes(link);
    vdes_coder_encode(demodulator->coders[link->id], demodulator->payload, size, demodulator->bits,
                      NULL);
    vdes_burst_symbols(link, demodulator->bits, demodulator->sent);
    for (int step = 0; step < AIDED_STEPS; step++)
        vdes_track_improve(track, demodulator->sent, vdes_link_symbols(link), false);
    double signal, rest;
    vdes_track_measure(track, demodulator->sent, &signal, &rest);
    double sinr_db = fmax(-99, fmin(99, 10 * log10(signal / rest)));
    return (vdes_reception){
        .link = link,
        .payload = demodulator->payload,
        .size = size,
        .start_sample = vdes_track_time(track, 0) - (link->channel->ramp_symbols + 0.5) * STEP,
        .sinr_db = sinr_db,
        .cqi = (int)lround(fmax(0, fmin(255, 40 + 4 * sinr_db))),
        .offset_hz = vdes_track_frequency(track) * link->channel->symbol_rate,
        .level_db = 10 * log10(signal),
    };
}

bool vdes_demodulator_execute(vdes_demodulator *demodulator, const float complex *samples,
                              double time, const vdes_guess *guess, vdes_reception *reception)
{
    const vdes_link *link = guess->link;
    size_t first = (size_t)time - MARGIN;
    take_samples(demodulator, samples + first, guess);
    vdes_burst_sync(link->sync, demodulator->sent);
    vdes_burst_link_id(link->id, demodulator->sent + VDES_SYNC_SYMBOLS);
    vdes_track start = {.filter = demodulator->filter,
                        .link = link,
                        .samples = demodulator->samples,
                        .time = refine_time(demodulator, time - (double)first)};
    double gain = normalise(demodulator, &start);
    vdes_carrier_weigh(demodulator->finder, link, demodulator->symbols, demodulator->sent,
                       1 / start.noise);

    vdes_carrier carrier;
    for (size_t spent = link->block_bits;
         spent <= BIT_BUDGET && vdes_carrier_next(demodulator->finder, &carrier);
         spent += link->block_bits) {
        vdes_track track = start;
        if (!decode(demodulator, &track, &carrier))
            continue;
        *reception = measure(demodulator, &track);
        reception->start_sample += (double)first;
        reception->offset_hz += guess->frequency * link->channel->symbol_rate;
        reception->level_db += 20 * log10(gain);
        return true;
    }
    return false;
}
