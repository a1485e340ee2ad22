#include "proto/vdes/rx/tracker.h"

#include "common/dsp/phasor.h"
#include "proto/vdes/mapping.h"

enum {
    MAX_POINTS = 16
};

/* What the curves are expected to do: fade as a Rice channel of K = 10 dB at 3 Hz does, and drift
 * by the two clocks' errors. 1.2.1.1 allows the sender 5 ppm; a cheap radio has more. */
static const float FADING_DEPTH = 0.25f, FADING_HZ = 3, CLOCK_ERROR = 40e-6f;
/* The mean square of a signal's slope, for a mean power of 1. */
static const float SLOPE_POWER = 3.5f;
/* Unknown symbols are taken to tell at least this share of what known ones would. */
static const float LEAST_SHARE = 0.25f;
static const float LEAST_NOISE = 1e-6f, LEAST_GAIN = 0.05f;

/* One symbol, turned back by the fitted phase. */
typedef struct {
    vdes_curve basis;
    double time;
    float complex turn, value;
    float gain;
} sighting;

/* Means over the points that a symbol may be. `radial` and `angular` are the derivatives of the
 * log-likelihood in gain and in phase, times half the noise. */
typedef struct {
    float complex point;
    float radial, angular;
    float radial_variance, angular_variance;
    float error;
} belief;

typedef struct {
    vdes_curve_evidence delay, phase, gain;
    float radial_variance, angular_variance, power, error;
    size_t count;
} tally;

bool vdes_track_is_erased(float complex symbol)
{
    float power = phasor_power(symbol);
    return !(power > 1e-5f && power < 20);
}

static float half_length(const vdes_track *track)
{
    return (float)(vdes_link_symbols(track->link) - 1) / 2;
}

/* The first symbol to tell gain and noise. Some senders scale 16-QAM unlike their preamble. */
static size_t first_gauged(const vdes_track *track)
{
    return track->link->modulation == VDES_16QAM ? VDES_HEADER_SYMBOLS : 0;
}

void vdes_track_start(vdes_track *track, const vdes_carrier *carrier)
{
    float swing = (float)(2 * M_PI * carrier->frequency) * half_length(track);
    track->delay = (vdes_curve){{0}};
    track->phase = (vdes_curve){{(float)carrier->phase + swing, swing}};
    track->gain = (vdes_curve){{1}};
}

double vdes_track_frequency(const vdes_track *track)
{
    return (track->phase.terms[1] + track->phase.terms[3]) / (2 * M_PI * half_length(track));
}

static float at_least(float value, float least)
{
    return value > least ? value : least;
}

double vdes_track_time(const vdes_track *track, size_t symbol)
{
    vdes_curve basis = vdes_curve_basis((float)symbol / half_length(track) - 1);
    float delay = VDES_RECEIVER_OVERSAMPLING * vdes_curve_value(&track->delay, &basis);
    delay = at_least(-at_least(-delay, -VDES_TRACK_SLACK), -VDES_TRACK_SLACK);
    return track->time + (double)(symbol * VDES_RECEIVER_OVERSAMPLING) + delay;
}

static sighting sight(const vdes_track *track, size_t symbol)
{
    sighting seen = {.basis = vdes_curve_basis((float)symbol / half_length(track) - 1),
                     .time = vdes_track_time(track, symbol)};
    float phase = vdes_curve_value(&track->phase, &seen.basis);
    seen.turn = cosf(phase) - sinf(phase) * I;
    seen.value = seen.turn * vdes_filter_apply(&track->filter->value, track->samples, seen.time);
    seen.gain = at_least(vdes_curve_value(&track->gain, &seen.basis), LEAST_GAIN);
    return seen;
}

static belief believe(const sighting *seen, const float complex *points, size_t count, float noise)
{
    float errors[MAX_POINTS], least = INFINITY, total = 0;
    for (size_t i = 0; i < count; i++) {
        errors[i] = phasor_power(seen->value - seen->gain * points[i]);
        least = errors[i] < least ? errors[i] : least;
    }
    belief sum = {0};
    for (size_t i = 0; i < count; i++) {
        if (errors[i] > least + 7 * noise)
            continue;
        float weight = errors[i] > least ? expf((least - errors[i]) / noise) : 1;
        float complex match = seen->value * conjf(points[i]);
        float radial = crealf(match) - seen->gain * phasor_power(points[i]);
        float angular = seen->gain * cimagf(match);
        total += weight;
        sum.point += weight * points[i];
        sum.radial += weight * radial;
        sum.angular += weight * angular;
        sum.radial_variance += weight * radial * radial;
        sum.angular_variance += weight * angular * angular;
        sum.error += weight * errors[i];
    }
    float scale = 1 / total, radial = sum.radial * scale, angular = sum.angular * scale;
    return (belief){sum.point * scale,
                    radial,
                    angular,
                    sum.radial_variance * scale - radial * radial,
                    sum.angular_variance * scale - angular * angular,
                    sum.error * scale};
}

/* Adds what one symbol says, as if it were known. */
static void note(const vdes_track *track, const sighting *seen, const belief *mean, tally *sums)
{
    float weight = 2 / track->noise, power = seen->gain * seen->gain;
    float complex slope =
        seen->turn * vdes_filter_apply(&track->filter->slope, track->samples, seen->time);
    float sureness = phasor_power(mean->point);
    vdes_curve_note(&sums->delay, &seen->basis,
                    weight * seen->gain * crealf(slope * conjf(mean->point)),
                    weight * power * SLOPE_POWER * sureness);
    vdes_curve_note(&sums->phase, &seen->basis, weight * mean->angular, weight * power);
    vdes_curve_note(&sums->gain, &seen->basis, weight * mean->radial, weight);
    sums->radial_variance += mean->radial_variance;
    sums->angular_variance += mean->angular_variance;
    sums->power += power;
    sums->error += mean->error;
    sums->count++;
}

/* Takes from the curvature the share that doubt about the symbols costs. */
static void discount(vdes_curve_evidence *evidence, float doubt)
{
    for (int i = 0; i < VDES_CURVE_TERMS; i++)
        for (int j = 0; j < VDES_CURVE_TERMS; j++)
            evidence->curvature[i][j] *= at_least(1 - doubt, LEAST_SHARE);
}

static void apply(vdes_track *track, tally *sums, bool hold_phase)
{
    float half = half_length(track), weight = 2 / track->noise;
    float swing = 2 * (float)M_PI * FADING_HZ * half / (float)track->link->channel->symbol_rate;
    float tilt = FADING_DEPTH * swing, bend = tilt * swing / 3, twist = bend * swing / 4;
    discount(&sums->phase, weight * sums->angular_variance / sums->power);
    discount(&sums->gain, weight * sums->radial_variance / (float)sums->count);
    vdes_curve_improve(&track->delay, &sums->delay,
                       &(vdes_curve){{INFINITY, CLOCK_ERROR * half, 1e-6f, 1e-6f}});
    vdes_curve_improve(&track->gain, &sums->gain, &(vdes_curve){{INFINITY, tilt, bend, twist}});
    if (!hold_phase)
        vdes_curve_improve(&track->phase, &sums->phase,
                           &(vdes_curve){{INFINITY, INFINITY, bend, twist}});
    track->noise = at_least(sums->error / (float)sums->count, LEAST_NOISE);
}

void vdes_track_improve(vdes_track *track, const float complex *sent, size_t known, bool hold_phase)
{
    vdes_modulation modulation = track->link->modulation;
    size_t point_count = (size_t)1 << vdes_modulation_bits(modulation);
    float complex points[2][MAX_POINTS];
    for (unsigned label = 0; label < point_count; label++)
        for (size_t odd = 0; odd < 2; odd++)
            points[odd][label] = vdes_mapping_point(modulation, odd, label);

    tally sums = {0};
    for (size_t n = 0; n < vdes_link_symbols(track->link); n++) {
        if (n == first_gauged(track))
            sums = (tally){.delay = sums.delay, .phase = sums.phase};
        sighting seen = sight(track, n);
        if (vdes_track_is_erased(seen.value))
            continue;
        belief mean = n < known ? believe(&seen, &sent[n], 1, track->noise)
                                : believe(&seen, points[n % 2], point_count, track->noise);
        note(track, &seen, &mean, &sums);
    }
    if (sums.count)
        apply(track, &sums, hold_phase);
}

void vdes_track_demap(const vdes_track *track, float *soft)
{
    vdes_modulation modulation = track->link->modulation;
    for (size_t n = VDES_HEADER_SYMBOLS; n < vdes_link_symbols(track->link); n++) {
        sighting seen = sight(track, n);
        bool erased = vdes_track_is_erased(seen.value);
        float complex point = erased ? 0 : seen.value / seen.gain;
        vdes_mapping_demap(modulation, n, &point, 1,
                           erased ? 0 : seen.gain * seen.gain / track->noise, soft);
        soft += vdes_modulation_bits(modulation);
    }
}

void vdes_track_measure(const vdes_track *track, const float complex *sent, double *signal,
                        double *rest)
{
    double count = (double)(vdes_link_symbols(track->link) - first_gauged(track));
    *signal = *rest = 0;
    for (size_t n = first_gauged(track); n < vdes_link_symbols(track->link); n++) {
        sighting seen = sight(track, n);
        float complex error = seen.value - seen.gain * sent[n];
        *signal += seen.gain * seen.gain / count;
        *rest += (double)crealf(error) * crealf(error) + (double)cimagf(error) * cimagf(error);
    }
    *rest /= count - 3; /* the fit took up about three symbols' noise */
}
