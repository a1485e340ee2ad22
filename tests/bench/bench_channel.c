/* The speed of the channel simulator, how well NAVDAT's power and band are measured, and the speed
 * and false alarms of the occupancy detector. */
#include <math.h>
#include <stdio.h>
#include <time.h>

#include "common/dsp/channel.h"
#include "common/dsp/occupancy.h"
#include "common/dsp/signal_meter.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/navdat/modulator.h"

enum {
    RATE = NAVDAT_SAMPLE_RATE,
    SPEED_SECONDS = 200,
    LISTEN_SECONDS = 1000,
};

static float complex in[RATE], out[2 * RATE];

static double cpu_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static channel *create_channel(const char *preset, channel_settings settings)
{
    settings.sample_rate = RATE;
    channel_preset(&settings, preset, 100, NULL);
    return channel_create(&settings, NULL);
}

static void time_channel(const char *label, const char *preset, channel_settings settings)
{
    channel *sim = create_channel(preset, settings);
    double start = cpu_seconds();
    for (int second = 0; second < SPEED_SECONDS; second++)
        channel_execute(sim, in, RATE, out);
    printf("channel, %s: %.0f times real time\n", label, SPEED_SECONDS / (cpu_seconds() - start));
    channel_destroy(sim);
}

/* By how many dB the SNR would be wrong for a signal of that many frames. */
static double snr_error_db(navdat_modulator *modulator, navdat_mode mode, int frames)
{
    navdat_frame frame = {.mode = mode};
    rng random = {(uint64_t)frames};
    signal_meter *meter = signal_meter_create(RATE, false);
    double power = 0;
    for (int i = 0; i < frames; i++) {
        rng_fill(&random, frame.data, sizeof frame.data);
        navdat_modulator_execute(modulator, &frame, out);
        signal_meter_execute(meter, out, NAVDAT_FRAME_SAMPLES);
        for (size_t n = 0; n < NAVDAT_FRAME_SAMPLES; n++)
            power += crealf(out[n] * conjf(out[n])) / (frames * NAVDAT_FRAME_SAMPLES);
    }
    signal_measure found = signal_meter_finish(meter);
    signal_meter_destroy(meter);
    return 10 * log10(power / found.power * found.bandwidth_hz / navdat_mode_occupied_hz(mode));
}

static void check_meter(int frames)
{
    navdat_modulator *modulator = navdat_modulator_create();
    double low = INFINITY, high = -INFINITY;
    for (int index = 0; index < NAVDAT_MODE_COUNT; index++) {
        double error = snr_error_db(modulator, navdat_mode_at(index), frames);
        low = fmin(low, error);
        high = fmax(high, error);
    }
    printf("measured SNR, all NAVDAT modes, %.1f s: wrong by %+.3f to %+.3f dB\n",
           frames * NAVDAT_FRAME_NS / 1e9, low, high);
    navdat_modulator_destroy(modulator);
}

static void count_report(void *context, const occupancy_report *report)
{
    ((int *)context)[report->busy]++;
}

static void listen_to_noise(const char *preset)
{
    static const float complex silence[RATE];
    int counts[2] = {0};
    channel *sim = create_channel(preset, (channel_settings){.noise_power = 1});
    occupancy *detector = occupancy_create(&OCCUPANCY_DEFAULTS, count_report, counts, NULL);
    double spent = 0;
    for (int second = 0; second < LISTEN_SECONDS; second++) {
        channel_execute(sim, silence, RATE, out);
        double start = cpu_seconds();
        occupancy_execute(detector, out, RATE);
        spent += cpu_seconds() - start;
    }
    printf("occupancy, %s: %d false alarms in %d reports, %.0f times real time\n", preset,
           counts[true], counts[false] + counts[true], LISTEN_SECONDS / spent);
    occupancy_destroy(detector);
    channel_destroy(sim);
}

int main(void)
{
    for (size_t i = 0; i < COUNT_OF(in); i++)
        in[i] = cexpf(0.1f * I * i);
    channel_settings offsets = {.noise_power = 1, .offset_hz = 50, .clock_ppm = 100};
    time_channel("no impairment", "awgn", (channel_settings){0});
    time_channel("noise", "awgn", (channel_settings){.noise_power = 1});
    time_channel("noise and both offsets", "awgn", offsets);
    time_channel("poor, noise and both offsets", "poor", offsets);
    check_meter(1);
    check_meter(25);
    listen_to_noise("awgn");
    listen_to_noise("storm");
    return 0;
}
