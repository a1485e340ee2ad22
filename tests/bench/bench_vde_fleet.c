/* VDE-TER fleets at packet level: goodput, a thousand ships for an hour, and what that costs. */
#include <inttypes.h>
#include <stdio.h>
#include <sys/resource.h>
#include <time.h>

#include "common/util/mem.h"
#include "proto/vdes/sim/fleet.h"
#include "proto/vdes/slot.h"

enum {
    MOST_SECONDS = 60,
    MOST_MB = 256,
};

static const struct {
    int64_t ships;
    double loss;
    int64_t file_bytes;
    bool both_ways; /* and the link follows the CQI; otherwise to the ships on link 19 */
    double least_bps;
} ROWS[] = {
    {5, 0, 10000, false, 143000},   {5, 0, 100000, false, 143000},  {6, 0, 100000, false, 143000},
    {10, 0, 100000, false, 143000}, {20, 0, 100000, false, 143000}, {10, 0, 10000, false, 0},
    {50, 0, 10000, false, 0},       {1000, 0.1, 10000, true, 0},
};

static bool measure(size_t row)
{
    vde_fleet_plan plan = vde_fleet_plan_default();
    plan.ships = ROWS[row].ships;
    plan.loss = ROWS[row].loss;
    plan.file_bytes = ROWS[row].file_bytes;
    plan.minutes = 60;
    plan.link = ROWS[row].both_ways ? 0 : 19;
    plan.directions[VDE_FROM_SHIP] = ROWS[row].both_ways;
    vde_fleet_result result;
    sc_error err;
    clock_t start = clock();
    if (!vde_fleet_run(&plan, &result, &err)) {
        fprintf(stderr, "%s\n", err.text);
        return false;
    }
    double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    double goodput = result.goodput_bps[VDE_TO_SHIP] + result.goodput_bps[VDE_FROM_SHIP];
    const vde_findings *found = &result.found;
    bool met = vde_fleet_is_sound(&result) && goodput >= ROWS[row].least_bps &&
               found->served_ships == (uint64_t)plan.ships && seconds < MOST_SECONDS;
    printf("VDE-TER, %" PRId64 " ships, %.0f %% loss, files of %" PRId64 " bytes: %.1f kbit/s; "
           "%" PRIu64 " delivered, %" PRIu64 " failed; longest wait %.0f s; %.1f s to run%s\n",
           plan.ships, 100 * plan.loss, plan.file_bytes, goodput / 1000, found->delivered,
           found->failed, (double)found->longest_wait * VDES_SLOT_SECONDS, seconds,
           met ? "" : "  MISSED");
    return met;
}

int main(void)
{
    bool met = true;
    for (size_t row = 0; row < COUNT_OF(ROWS); row++)
        met &= measure(row);
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    double megabytes = (double)usage.ru_maxrss * 1024 / 1e6;
    printf("VDE-TER fleets, peak memory: %.0f MB%s\n", megabytes,
           megabytes < MOST_MB ? "" : "  MISSED");
    return !met || megabytes >= MOST_MB;
}
