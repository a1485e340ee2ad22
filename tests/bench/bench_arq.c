/* Mode A calls over the modem: how many complete, and whether any text is wrong. */
#include <stdio.h>
#include <time.h>

#include "common/util/mem.h"
#include "tests/unit/support/arq_trial.h"

static const struct {
    const char *label;
    int calls;
    int least_completed;
    arq_trial trial;
} ROWS[] = {
    {"mutilation and outage, 15 dB", 1000, 950, {.mutilated = 0.1, .outage_s = 20, .ebn0_db = 15}},
    {"the same, 12 dB", 200, 180, {.mutilated = 0.1, .outage_s = 20, .ebn0_db = 12}},
    {"the same, 20 dB, and 20 dB more noise in the outage",
     200,
     190,
     {.mutilated = 0.1, .outage_s = 20, .ebn0_db = 20, .outage_noise_db = 20}},
    {"white noise, 20 dB, samples 40 ms late", 50, 50, {.ebn0_db = 20, .late_ms = 40}},
    {"white noise, 12 dB", 50, 50, {.ebn0_db = 12}},
    {"white noise, 10 dB", 50, 0, {.ebn0_db = 10}},
    {"moderate, 20 dB", 50, 0, {.ebn0_db = 20, .preset = "moderate"}},
    {"poor, 20 dB", 50, 0, {.ebn0_db = 20, .preset = "poor"}},
    {"storm, 20 dB", 50, 0, {.ebn0_db = 20, .preset = "storm"}},
};

int main(void)
{
    bool met = true;
    double seconds = 0;
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        arq_trial trial = ROWS[i].trial;
        trial.modem = true;
        arq_tally tally = arq_trial_run(&trial, 1, ROWS[i].calls);
        printf("mode A, %s: of %d calls %d completed, %d failed, %d wrong; %d rephased; "
               "%.0f %% of cycles mutilated; %.1f characters a second\n",
               ROWS[i].label, tally.calls, tally.completed, tally.failed, tally.wrong,
               tally.rephased, 100.0 * tally.mutilated_cycles / tally.cycles,
               tally.characters / tally.seconds);
        met &= !tally.wrong && tally.completed >= ROWS[i].least_completed;
        seconds += tally.seconds;
    }
    printf("mode A, two terminals and their channels: %.0f times real time\n",
           seconds * CLOCKS_PER_SEC / (double)clock());
    return !met;
}
