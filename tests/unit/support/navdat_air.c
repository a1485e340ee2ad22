#include "tests/unit/support/navdat_air.h"

#include <string.h>
#include <time.h>

#include "common/dsp/fft.h"
#include "common/dsp/phasor.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/navdat/phy/layout.h"

enum {
    FRAME = NAVDAT_FRAME_SAMPLES,
    MAX_GAP = 3000,
    SEGMENT = 2400, /* of the spectrum estimate: 20 Hz to a bin */
};

#define SIGNAL_POWER (NAVDAT_MODULATOR_RMS * NAVDAT_MODULATOR_RMS)

navdat_frame navdat_air_frame(navdat_mode mode, navdat_qam tis_qam, uint32_t number)
{
    navdat_frame frame = {mode, tis_qam, {number, number % 24, number % 59, number % 53}, {0}};
    rng_fill(&(rng){number}, frame.data, navdat_mode_frame_bytes(mode));
    return frame;
}

bool navdat_air_matches(const navdat_reception *reception, const navdat_frame *frame)
{
    const navdat_frame *got = &reception->frame;
    return reception->signalled && reception->decoded &&
           navdat_mode_index(got->mode) == navdat_mode_index(frame->mode) &&
           got->tis_qam == frame->tis_qam && got->tis.transmitter_id == frame->tis.transmitter_id &&
           got->tis.start_hour == frame->tis.start_hour &&
           got->tis.start_minute == frame->tis.start_minute &&
           got->tis.duration_minutes == frame->tis.duration_minutes &&
           memcmp(got->data, frame->data, navdat_mode_frame_bytes(frame->mode)) == 0;
}

double navdat_air_noise(navdat_mode mode, double snr_db)
{
    return channel_noise_power(SIGNAL_POWER, snr_db, navdat_mode_occupied_hz(mode),
                               NAVDAT_SAMPLE_RATE);
}

double navdat_air_cpu_s(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

typedef struct {
    navdat_trial trial;
    navdat_outcome outcome;
    uint32_t next_number; /* frames must come in order, and only once */
} tally;

static void count(void *context, const navdat_reception *reception)
{
    tally *run = context;
    navdat_outcome *sum = &run->outcome;
    uint32_t number = reception->frame.tis.transmitter_id;
    navdat_frame sent = navdat_air_frame(run->trial.mode, run->trial.tis_qam, number);
    if (navdat_air_matches(reception, &sent) && number >= run->next_number) {
        run->next_number = number + 1;
        sum->lost--;
    } else if (reception->decoded) {
        sum->wrong++;
    }
    sum->reports++;
    sum->signalled += reception->signalled;
    sum->snr_db += (reception->snr_db - sum->snr_db) / sum->reports;
    sum->mer_db += (reception->mer_db - sum->mer_db) / sum->reports;
    sum->ber += (reception->ber - sum->ber) / sum->reports;
    sum->offset_hz += (reception->offset_hz - sum->offset_hz) / sum->reports;
    sum->clock_ppm += (reception->clock_ppm - sum->clock_ppm) / sum->reports;
}

static channel *make_channel(const navdat_trial *trial)
{
    channel_settings settings = {.sample_rate = NAVDAT_SAMPLE_RATE,
                                 .seed = trial->seed,
                                 .noise_power = navdat_air_noise(trial->mode, trial->snr_db),
                                 .offset_hz = trial->offset_hz,
                                 .clock_ppm = trial->clock_ppm};
    if (trial->preset && !channel_preset(&settings, trial->preset, SIGNAL_POWER, NULL))
        abort();
    channel *sim = channel_create(&settings, NULL);
    if (!sim)
        abort();
    return sim;
}

navdat_outcome navdat_air_run(navdat_trial trial)
{
    tally run = {.trial = trial, .outcome.lost = trial.frames};
    navdat_modulator *modulator = navdat_modulator_create();
    navdat_demodulator *demodulator = navdat_demodulator_create(count, &run);
    channel *sim = make_channel(&trial);
    float complex *sent = mem_alloc(FRAME + MAX_GAP, sizeof *sent);
    float complex *heard = mem_alloc(channel_capacity(sim, FRAME + MAX_GAP), sizeof *heard);
    rng random = {trial.seed};

    for (int i = 0; i < trial.frames; i++) {
        navdat_frame frame = navdat_air_frame(trial.mode, trial.tis_qam, trial.seed * 10000 + i);
        double began = navdat_air_cpu_s();
        navdat_modulator_execute(modulator, &frame, sent);
        run.outcome.transmit_s += navdat_air_cpu_s() - began;

        size_t gap = trial.apart ? MAX_GAP / 2 + rng_below(&random, MAX_GAP / 2) : 0;
        size_t length = channel_execute(sim, sent, FRAME + gap, heard);
        if (i == trial.frames - 1)
            length += channel_flush(sim, heard + length);
        began = navdat_air_cpu_s();
        navdat_demodulator_execute(demodulator, heard, length);
        run.outcome.receive_s += navdat_air_cpu_s() - began;
    }
    navdat_demodulator_flush(demodulator);

    free(sent);
    free(heard);
    channel_destroy(sim);
    navdat_demodulator_destroy(demodulator);
    navdat_modulator_destroy(modulator);
    return run.outcome;
}

double navdat_air_near_hz(navdat_mode mode)
{
    return 500 * navdat_mode_khz(mode) + 300;
}

double navdat_air_far_hz(navdat_mode mode)
{
    return (const double[]){3500, 5000, 6500, 10000}[mode.bandwidth];
}

/* Welch's method with a Hann window, over the frames and the silence on both sides of them. */
static void measure_spectrum(navdat_mode mode, const float complex *samples, int count,
                             navdat_quality *quality)
{
    fft *transform = fft_create(SEGMENT, FFT_FORWARD);
    double density[SEGMENT] = {0}, window[SEGMENT];
    for (int n = 0; n < SEGMENT; n++)
        window[n] = pow(sin(M_PI * n / SEGMENT), 2);
    for (int start = -SEGMENT; start < count; start += SEGMENT / 4) {
        for (int n = 0, at = start; n < SEGMENT; n++, at++)
            fft_input(transform)[n] = at >= 0 && at < count ? samples[at] * window[n] : 0;
        const float complex *bins = fft_compute(transform);
        for (int k = 0; k < SEGMENT; k++)
            density[k] += phasor_power(bins[k]);
    }
    fft_destroy(transform);

    double bin_hz = (double)NAVDAT_SAMPLE_RATE / SEGMENT, in_band = 0, near = 0, far = 0;
    for (int k = -SEGMENT / 2; k < SEGMENT / 2; k++) {
        double hz = abs(k) * bin_hz, value = density[fft_bin(k, SEGMENT)];
        if (hz <= navdat_mode_occupied_hz(mode) / 2)
            in_band += value * bin_hz / navdat_mode_occupied_hz(mode);
        if (hz >= navdat_air_near_hz(mode))
            near = fmax(near, value);
        if (hz >= navdat_air_far_hz(mode))
            far = fmax(far, value);
    }
    quality->near_db = 10 * log10(in_band / near);
    quality->far_db = 10 * log10(in_band / far);
}

/* The nearest of the levels +-1, +-3 and so on up to `top`. */
static double nearest_level(double value, int top)
{
    return fmax(-top, fmin(top, 2 * floor(value / 2) + 1));
}

/* Transforms each symbol from the middle of its guard, and compares with the nearest points. */
static double measure_mer(navdat_mode mode, const float complex *samples, int frames)
{
    navdat_cell_map *layout = mem_alloc(1, sizeof *layout);
    navdat_cell_map_init(layout, &NAVDAT_EDITION_1, mode.bandwidth);
    fft *transform = fft_create(1152, FFT_FORWARD);
    int top = (2 << mode.qam) - 1, points = navdat_mode_qam_points(mode);
    double scale = sqrt((points - 1) * 2.0 / 3 * (layout->carriers - 1) / SIGNAL_POWER) / 1152;
    double signal = 0, error = 0;
    for (int f = 0; f < frames; f++) {
        double complex cells[NAVDAT_MAX_CELLS];
        for (int s = 0, cell = 0; s < 15; s++) {
            for (int n = 0; n < 1152; n++)
                fft_input(transform)[(n + 1152 - 64) % 1152] =
                    samples[f * FRAME + s * 1280 + 64 + n];
            const float complex *bins = fft_compute(transform);
            for (int k = -layout->edge; k <= layout->edge; k++)
                cells[cell++] = bins[fft_bin(k, 1152)] * scale;
        }
        for (int i = 0; i < navdat_cell_map_count(layout, NAVDAT_STREAM_DATA); i++) {
            double complex cell = cells[navdat_cell_map_cells(layout, NAVDAT_STREAM_DATA)[i]];
            double complex point =
                nearest_level(creal(cell), top) + I * nearest_level(cimag(cell), top);
            signal += phasor_power(point);
            error += phasor_power(cell - point);
        }
    }
    fft_destroy(transform);
    free(layout);
    return 10 * log10(signal / error);
}

navdat_quality navdat_air_measure(navdat_mode mode, const float complex *samples, int frames)
{
    double power = 0, peak = 0;
    for (int n = 0; n < frames * FRAME; n++) {
        power += phasor_power(samples[n]) / ((double)frames * FRAME);
        peak = fmax(peak, phasor_power(samples[n]));
    }
    navdat_quality quality = {.rms = sqrt(power),
                              .crest_db = 10 * log10(peak / power),
                              .mer_db = measure_mer(mode, samples, frames)};
    measure_spectrum(mode, samples, frames * FRAME, &quality);
    return quality;
}
