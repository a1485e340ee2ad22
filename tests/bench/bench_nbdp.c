/* The mode B receiver: character errors in noise and fading, false prints, and speed. */
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "common/dsp/phasor.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/nbdp/navtex_text.h"
#include "tests/unit/support/mode_b_air.h"

enum {
    AUDIO_RATE = 11025,
    MONITOR_RATE = 4000,
    MESSAGES = 20,
    MESSAGE_SIZE = 500,
    SCATTERERS = 16,
    FADE_STEP = 32,
};

/* Flat Rayleigh fading, as a sum of paths with Doppler shifts up to `doppler_hz`. */
static void fade(mode_b_air *air, double doppler_hz, rng *random)
{
    double hz[SCATTERERS], phase[SCATTERERS];
    for (int i = 0; i < SCATTERERS; i++) {
        hz[i] = doppler_hz * cos(M_PI * rng_uniform(random));
        phase[i] = rng_uniform(random);
    }
    double complex gain = 0;
    for (size_t n = 0; n < air->count; n++) {
        if (n % FADE_STEP == 0) {
            gain = 0;
            for (int i = 0; i < SCATTERERS; i++)
                gain +=
                    phasor_of_turns(phase[i] + hz[i] * (double)n / air->rate) / sqrt(SCATTERERS);
        }
        air->samples[n] *= (float complex)gain;
    }
}

/* Each message has its own centre, speed and polarity, and must be found unaided. */
static double per_cent_errors(double ebn0_db, bool jumpy, double doppler_hz)
{
    rng random = {1};
    size_t errors = 0, sent = 0;
    for (uint64_t seed = 0; seed < MESSAGES; seed++) {
        mode_b_air air = {.rate = AUDIO_RATE, .audio = true};
        mode_b_sender sender = {.swapped = seed % 2, .jumpy = jumpy};
        sender.centre_hz = 500 + 2000 * rng_uniform(&random);
        sender.baud = 99 + 2 * rng_uniform(&random);
        buffer text = {0};
        mode_b_air_text(seed, MESSAGE_SIZE, &text);
        mode_b_air_pause(&air, 3 * rng_uniform(&random));
        mode_b_air_send_text(&air, sender, buffer_text(&text));
        if (doppler_hz > 0)
            fade(&air, doppler_hz, &random);
        mode_b_air_noise(&air, ebn0_db, seed);
        char *heard = mode_b_air_receive(&air, NULL);
        sent += text.size;
        buffer_printf(&text, "|");
        errors += navtex_text_distance(buffer_text(&text), heard);
        free(heard);
        buffer_free(&text);
    }
    return 100.0 * (double)errors / (double)sent;
}

/* Returns the speed; `printed` is how many characters came. */
static double time_receiver(const char *label, mode_b_air air, bool signal, size_t *printed)
{
    buffer text = {0};
    mode_b_air_text(1, 3600, &text);
    if (signal)
        mode_b_air_send_text(&air, (mode_b_sender){.centre_hz = air.audio ? 1000 : 0},
                             buffer_text(&text));
    else
        mode_b_air_pause(&air, 600);
    mode_b_air_noise(&air, 10, 1);
    double seconds = (double)air.count / air.rate;
    clock_t start = clock();
    char *heard = mode_b_air_receive(&air, NULL);
    double speed = seconds * CLOCKS_PER_SEC / (double)(clock() - start);
    *printed = strlen(heard);
    printf("mode B, %s: %.0f times real time, %zu characters in %.0f s\n", label, speed, *printed,
           seconds);
    free(heard);
    buffer_free(&text);
    return speed;
}

int main(void)
{
    const mode_b_air audio = {.rate = AUDIO_RATE, .audio = true}, iq = {.rate = MONITOR_RATE};
    size_t printed;
    bool good = time_receiver("a signal at 11,025 Hz", audio, true, &printed) >= 1000;
    time_receiver("noise at 11,025 Hz", audio, false, &printed);
    good = good && printed == 0;
    time_receiver("a signal in 4 kHz I/Q", iq, true, &printed);
    time_receiver("noise in 4 kHz I/Q", iq, false, &printed);

    const double levels_db[] = {3, 4, 5, 6, 7, 7.5, 9};
    for (size_t i = 0; i < COUNT_OF(levels_db); i++) {
        double smooth = per_cent_errors(levels_db[i], false, 0);
        printf("mode B, Eb/N0 %.1f dB: %.2f %% character errors; %.2f %% if the phase jumps\n",
               levels_db[i], smooth, per_cent_errors(levels_db[i], true, 0));
        good = good && (levels_db[i] < 7.5 || smooth <= 1);
    }
    for (int level_db = 10; level_db <= 20; level_db += 5)
        printf("mode B, Rayleigh fading at 1 Hz, Eb/N0 %d dB: %.2f %% character errors\n", level_db,
               per_cent_errors(level_db, false, 1));
    if (!good)
        puts("mode B: MISSED");
    return !good;
}
