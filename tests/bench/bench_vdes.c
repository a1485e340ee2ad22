/* The VDES receiver's figures, and its error curves, which go to the file that is named or to
 * docs/vdes-curves.svg. Fails if a figure misses its target. */
#include <math.h>
#include <stdio.h>

#include "common/util/mem.h"
#include "tests/unit/support/loss_chart.h"
#include "tests/unit/support/vdes_trial.h"

enum {
    CLOCK_PPM = 20,
    MIN_SPEED = 5, /* times real time */
    NOISE_SECONDS = 600,
};

/* Each curve starts where many bursts are lost, and goes on until it is well under 1 %. */
static const struct {
    int link;
    double first_db, step_db;
    size_t bursts;
} SWEEPS[] = {
    {1, 9, 1, 1000},     {2, 9.5, 1, 600},    {3, 10, 1, 500},      {4, 3.6, 0.3, 500},
    {5, 3.5, 0.5, 1500}, {6, 3.6, 0.3, 700},  {7, 3.6, 0.3, 700},   {11, 0.4, 0.4, 1500},
    {12, 7.1, 0.5, 700}, {13, 9.3, 0.4, 700}, {14, 0.4, 0.3, 600},  {15, 7.3, 0.35, 500},
    {16, 9.4, 0.3, 500}, {17, 0.5, 0.2, 600}, {18, 7.4, 0.25, 400}, {19, 9.7, 0.2, 600},
};

static const int RATED[] = {5, 7, 11, 17, 19};
static const char *const TITLES[] = {"ASM", "VDE-TER, 25 kHz", "VDE-TER, 50 kHz",
                                     "VDE-TER, 100 kHz"};
static const char *const MODULATIONS[] = {
    [VDES_BPSK] = "BPSK", [VDES_QPSK] = "QPSK", [VDES_8PSK] = "8-PSK", [VDES_16QAM] = "16-QAM"};

static int misses;
static size_t wrong;

/* Ends a row of a table. */
static void verdict(bool met)
{
    puts(met ? "" : "  MISSED");
    fflush(stdout);
    misses += !met;
}

static vdes_trial_result run(vdes_trial trial)
{
    trial.seed = (uint64_t)(1000 * trial.link + lround(10 * trial.snr_db));
    trial.clock_ppm = trial.seed % 2 ? CLOCK_PPM : -CLOCK_PPM;
    vdes_trial_result result = vdes_trial_run(trial);
    wrong += result.wrong;
    return result;
}

static loss_curve sweep(size_t row)
{
    const vdes_link *link = vdes_link_find(SWEEPS[row].link, NULL);
    loss_curve curve = {.panel = link->channel->kind, .ideal_db = vdes_trial_ideal_db(link->id)};
    snprintf(curve.name, sizeof curve.name, "Link %d, %s%s", link->id,
             MODULATIONS[link->modulation], link->code ? "" : ", uncoded");
    for (double loss = 1; loss > 0.006 && curve.count < LOSS_MAX_POINTS; curve.count++) {
        double snr_db = SWEEPS[row].first_db + (double)curve.count * SWEEPS[row].step_db;
        vdes_trial_result result = run((vdes_trial){
            .link = link->id, .snr_db = snr_db, .bursts = SWEEPS[row].bursts, .enough_lost = 30});
        curve.snr_db[curve.count] = snr_db;
        loss = fmax(1, (double)result.lost) / (double)result.sent; /* 0 has no logarithm */
        curve.loss[curve.count] = loss;
    }
    return curve;
}

static void measure_curves(const char *path)
{
    loss_curve curves[COUNT_OF(SWEEPS)];
    puts("VDES: the Es/N0 at which 1 % of bursts are lost");
    for (size_t row = 0; row < COUNT_OF(SWEEPS); row++) {
        curves[row] = sweep(row);
        double threshold = loss_curve_threshold(&curves[row]);
        printf("  %-24s %5.1f dB", curves[row].name, threshold);
        if (!isnan(curves[row].ideal_db))
            printf(", ideal %4.1f dB", curves[row].ideal_db);
        verdict(!isnan(threshold));
    }
    printf("  curves in %s", path);
    verdict(loss_chart_write(path, TITLES, COUNT_OF(TITLES), curves, COUNT_OF(curves)));
}

static void measure_margin(int link, double margin_db, bool rice)
{
    vdes_trial_result result = run((vdes_trial){.link = link,
                                                .snr_db = vdes_trial_ideal_db(link) + margin_db,
                                                .bursts = 500,
                                                .rice = rice});
    printf("  link %2d at ideal + %4.1f dB: %zu of %zu lost", link, margin_db, result.lost,
           result.sent);
    if (!rice)
        printf("; CQI %+.2f dB, %zu over 1 dB out; within %.1f Hz and %.2f symbols; %4.1f times "
               "real time",
               result.cqi_bias_db, result.cqi_misses, result.worst_offset_hz,
               result.worst_start_symbols, result.speed);
    verdict(rice || (result.lost <= result.sent / 100 && result.cqi_misses <= result.sent / 100 &&
                     result.speed >= MIN_SPEED));
}

static void measure_speed(int link, double snr_db, double least)
{
    vdes_trial_result result = run((vdes_trial){.link = link, .snr_db = snr_db, .bursts = 150});
    printf("  link %2d at %4.1f dB: %3zu of %zu lost, %4.1f times real time", link, snr_db,
           result.lost, result.sent, result.speed);
    verdict(result.speed >= least);
}

static void measure_noise(vdes_channel_kind kind)
{
    double speed;
    vdes_receiver_counters counted = vdes_trial_noise(kind, NOISE_SECONDS, &speed);
    printf("  %-6s %d packets, %d detections, %3.0f times real time", vdes_channel_get(kind)->name,
           (int)counted.good, (int)counted.detected, speed);
    verdict(counted.good == 0);
}

int main(int argc, char **argv)
{
    measure_curves(argc > 1 ? argv[1] : "docs/vdes-curves.svg");
    puts("VDES: white noise");
    for (size_t i = 0; i < COUNT_OF(RATED); i++) {
        measure_margin(RATED[i], 0.5, false);
        measure_margin(RATED[i], 1.5, false);
    }
    puts("VDES: Rice fading");
    for (size_t i = 0; i < COUNT_OF(RATED); i++)
        measure_margin(RATED[i], 7, true);
    puts("VDES: a full 100 kHz channel");
    measure_speed(19, 30, MIN_SPEED);
    measure_speed(19, vdes_trial_ideal_db(19), MIN_SPEED);
    measure_speed(19, 9, 1);
    measure_speed(17, 0, 1);
    puts("VDES: ten minutes of noise");
    for (vdes_channel_kind kind = 0; kind < VDES_CHANNEL_KINDS; kind++)
        measure_noise(kind);
    printf("VDES: %zu wrong or repeated packets in all", wrong);
    verdict(wrong == 0);
    return misses != 0;
}
