/* The NAVDAT physical layer's figures. Fails if one misses its target. */
#include <math.h>
#include <stdio.h>

#include "common/util/mem.h"
#include "tests/unit/support/navdat_air.h"

enum {
    FRAME = NAVDAT_FRAME_SAMPLES,
    FIRST_10_KHZ = 18,
    MIN_SPEED = 50, /* times real time */
};

/* Where an ideal receiver loses 1 % of the 10 kHz codewords. */
static const double IDEAL_DB[] = {1.4, 4.8, 6.8, 11.0, 11.2, 16.4};

static int misses;

/* Ends a row of a table. */
static void verdict(bool met)
{
    puts(met ? "" : "  MISSED");
    misses += !met;
}

static void print_mode(navdat_mode mode)
{
    printf("%2d kHz %2d-QAM %s", navdat_mode_khz(mode), navdat_mode_qam_points(mode),
           navdat_mode_rate_name(mode));
}

static double speed(int frames, double cpu_s)
{
    return frames * 0.4 / cpu_s;
}

/* Runs a trial with the largest offsets that the receiver must track; the seed sets their signs. */
static navdat_outcome run(navdat_trial trial)
{
    trial.offset_hz = trial.seed & 1 ? 50 : -50;
    trial.clock_ppm = trial.seed & 2 ? 100 : -100;
    return navdat_air_run(trial);
}

/* The share of frames lost, in percent, over all four signs of the offsets. */
static double loss(navdat_trial trial)
{
    int lost = 0, frames = trial.frames;
    trial.frames /= 4;
    for (trial.seed = 0; trial.seed < 4; trial.seed++)
        lost += run(trial).lost;
    return 100.0 * lost / frames;
}

static void every_mode(void)
{
    enum {
        FRAMES = 50
    };
    float complex *samples = mem_alloc((size_t)FRAMES * FRAME, sizeof *samples);
    navdat_modulator *modulator = navdat_modulator_create();
    puts("Every mode: the transmitted signal, and a round trip at 25 dB. Speeds are times real "
         "time.\n"
         "mode               crest dB  MER dB  mask 30 dB  mask 50 dB  lost  transmit  receive");
    for (int index = 0; index < NAVDAT_MODE_COUNT; index++) {
        navdat_mode mode = navdat_mode_at(index);
        for (int f = 0; f < FRAMES; f++) {
            navdat_frame frame = navdat_air_frame(mode, f % 2, f);
            navdat_modulator_execute(modulator, &frame, samples + f * FRAME);
        }
        navdat_quality sent = navdat_air_measure(mode, samples, FRAMES);
        navdat_outcome trip =
            run((navdat_trial){.mode = mode, .frames = FRAMES, .snr_db = 25, .seed = index});
        double transmit = speed(FRAMES, trip.transmit_s), receive = speed(FRAMES, trip.receive_s);
        print_mode(mode);
        printf("%10.1f%8.1f%12.1f%12.1f%6d%10.0f%9.0f", sent.crest_db, sent.mer_db, sent.near_db,
               sent.far_db, trip.lost, transmit, receive);
        verdict(sent.crest_db >= 7 && sent.crest_db <= 10 && sent.mer_db >= 35 &&
                sent.near_db >= 30 && sent.far_db >= 50 && trip.lost == 0 &&
                transmit >= MIN_SPEED && receive >= MIN_SPEED);
    }
    navdat_modulator_destroy(modulator);
    free(samples);
}

static void white_noise(void)
{
    puts("\nWhite noise, 50 Hz and 100 ppm either way, each frame found afresh: % of 400 frames "
         "lost\n"
         "mode               ideal dB  +0.5 dB    +1 dB    +3 dB  (target: 1 % at +3 dB)");
    for (int i = 0; i < 6; i++) {
        navdat_trial trial = {
            .mode = navdat_mode_at(FIRST_10_KHZ + i), .frames = 400, .apart = true};
        print_mode(trial.mode);
        printf("%10.1f", IDEAL_DB[i]);
        double lost = 0;
        for (int column = 0; column < 3; column++) {
            trial.snr_db = IDEAL_DB[i] + (const double[]){0.5, 1, 3}[column];
            lost = loss(trial);
            printf("%9.2f", lost);
        }
        verdict(lost <= 1);
    }
}

static void narrow_channels(void)
{
    puts("\nThe same in the narrow channels, 3 dB above the 10 kHz thresholds: % of 200 frames "
         "lost\n"
         "        4-QAM 1/2    3/4  16-QAM 1/2    3/4  64-QAM 1/2    3/4  (target: 2 %)");
    for (int b = 0; b < 3; b++) {
        double worst = 0;
        printf("%d kHz", navdat_mode_khz(navdat_mode_at(6 * b)));
        for (int i = 0; i < 6; i++) {
            double lost = loss((navdat_trial){.mode = navdat_mode_at(6 * b + i),
                                              .frames = 200,
                                              .apart = true,
                                              .snr_db = IDEAL_DB[i] + 3});
            printf("%*.1f", i % 2 ? 7 : 12, lost);
            worst = fmax(worst, lost);
        }
        verdict(worst <= 2);
    }
}

/* In the last three, both paths fade, and some frames are lost to fades that no receiver survives.
 */
static void hard_channels(void)
{
    const struct {
        const char *preset;
        double target;
    } rows[] = {{"echo", 0}, {"night", 1}, {"storm", 1}, {"good", 5}, {"moderate", 5}, {"poor", 5}};
    puts("\n10 kHz 16-QAM 1/2 with the same offsets: % of 200 frames lost\n"
         "channel     12 dB   20 dB  target at 20 dB");
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        navdat_trial trial = {
            .mode = NAVDAT_DEFAULT_MODE, .frames = 200, .preset = rows[i].preset, .snr_db = 12};
        double weak = loss(trial);
        trial.snr_db = 20;
        double strong = loss(trial);
        printf("%-9s%8.1f%8.1f%17.0f", rows[i].preset, weak, strong, rows[i].target);
        verdict(strong <= rows[i].target);
    }
}

static void readings(void)
{
    puts("\nReadings at 10 kHz 64-QAM 1/2, +50 Hz and +100 ppm; the two weakest cannot be decoded\n"
         "true SNR     SNR     MER     BER      Hz     ppm  receive");
    for (int snr_db = 0; snr_db <= 32; snr_db += 8) {
        navdat_outcome got = run(
            (navdat_trial){.mode = navdat_mode_at(22), .frames = 50, .snr_db = snr_db, .seed = 3});
        printf("%8d%8.1f%8.1f%8.4f%8.2f%8.1f%9.0f", snr_db, got.snr_db, got.mer_db, got.ber,
               got.offset_hz, got.clock_ppm, speed(50, got.receive_s));
        verdict(fabs(got.snr_db - snr_db) <= 1 && speed(50, got.receive_s) >= MIN_SPEED);
    }
}

static void long_streams(void)
{
    navdat_outcome idle =
        run((navdat_trial){.mode = NAVDAT_DEFAULT_MODE, .frames = 1500, .snr_db = -100});
    printf("\nTen minutes of noise: %d reports, at %.0f times real time", idle.reports,
           speed(1500, idle.receive_s));
    verdict(idle.reports == 0 && speed(1500, idle.receive_s) >= MIN_SPEED);

    navdat_outcome hour =
        run((navdat_trial){.mode = NAVDAT_DEFAULT_MODE, .frames = 9000, .snr_db = IDEAL_DB[2] + 3});
    printf("One hour of 10 kHz 16-QAM 1/2 at +3 dB with offsets: %d of 9000 frames lost",
           hour.lost);
    verdict(hour.lost <= 90 && hour.wrong == 0);
}

int main(void)
{
    every_mode();
    white_noise();
    narrow_channels();
    hard_channels();
    readings();
    long_streams();
    return misses > 0;
}
