/* The turbo decoder's losses beside log-MAP's and its speed, and the channelizer's speed. */
#include <stdio.h>
#include <time.h>

#include "common/dsp/channelizer.h"
#include "common/util/mem.h"
#include "tests/unit/support/tone.h"
#include "tests/unit/support/turbo_trial.h"

enum {
    WORDS = 200,
    CAPTURE_SECONDS = 10,
};

static turbo_trial trial;

static double cpu_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static void compare(turbo_decoder *decoder, const turbo_case *shape)
{
    int ours = 0, reference = 0, handicapped = 0;
    turbo_trial_init(&trial, shape);
    for (int seed = 0; seed < WORDS; seed++) {
        turbo_trial_send(&trial, shape->waterfall_db, seed);
        ours += !turbo_trial_decode(&trial, decoder);
        reference += !turbo_trial_reference(&trial);
        turbo_trial_send(&trial, shape->waterfall_db + 0.05, seed);
        handicapped += !turbo_trial_decode(&trial, decoder);
    }
    printf("turbo, code of link %d at %.1f dB: of %d words log-MAP loses %d, the decoder %d, "
           "and %d with 0.05 dB more\n",
           shape->link, shape->waterfall_db, WORDS, reference, ours, handicapped);
}

static void time_decoder(turbo_decoder *decoder)
{
    turbo_trial_init(&trial, &TURBO_CASES[TURBO_TRIAL_CASES - 1]);
    turbo_trial_send(&trial, 0, 1);
    double start = cpu_seconds();
    for (int i = 0; i < WORDS; i++)
        turbo_trial_decode(&trial, decoder);
    printf("turbo, %zu bits, all %d iterations: %.2f ms\n", trial.code.bits, TURBO_TRIAL_ITERATIONS,
           (cpu_seconds() - start) / WORDS * 1e3);
}

static void discard(void *context, size_t index, const float complex *samples, size_t count)
{
    (void)context, (void)index, (void)samples, (void)count;
}

static void time_channelizer(size_t rate)
{
    static const channelizer_band BANDS[] = {
        {62500, 38400, 7000, 9000}, {112500, 38400, 7000, 9000}, {-50000, 307200, 50000, 58000}};
    float complex *second = tone_create(0.01, rate);
    channelizer *bank = channelizer_create(rate, BANDS, COUNT_OF(BANDS), discard, NULL, NULL);
    double start = cpu_seconds();
    for (int i = 0; i < CAPTURE_SECONDS; i++)
        channelizer_execute(bank, second, rate);
    printf("channelizer, two ASM channels and 100 kHz from %zu Hz: %.0f times real time\n", rate,
           CAPTURE_SECONDS / (cpu_seconds() - start));
    channelizer_destroy(bank);
    free(second);
}

int main(void)
{
    turbo_decoder *decoder = turbo_decoder_create(TURBO_TRIAL_MAX_BITS);
    time_decoder(decoder);
    time_channelizer(250000);
    time_channelizer(2400000);
    time_channelizer(10000000);
    for (size_t i = 0; i < TURBO_TRIAL_CASES; i++)
        compare(decoder, &TURBO_CASES[i]);
    turbo_decoder_destroy(decoder);
    return 0;
}
