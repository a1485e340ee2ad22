#include <math.h>
#include <string.h>

#include "common/util/mem.h"
#include "proto/vdes/sim/fleet.h"
#include "proto/vdes/slot.h"
#include "services/cli/commands.h"

static const cli_option OPTIONS[] = {
    {"ships", 0, "N", "1 to 2000 (default 5)"},
    {"loss", 0, "P", "the share of packets that each receiver loses, 0 to 1 (default 0)"},
    {"minutes", 0, "M", "for how long files are offered, 1 to 1440 (default 10)"},
    {"link", 0, "N", "17, 18 or 19 (default: as the signal allows)"},
    {"seed", 0, "N", "of every random choice (default 1)"},
    {"direction", 0, "WAY", "to-ships, from-ships or both (default)"},
    {"size", 0, "BYTES", "of each file, 8 to 4194304 (default 10000)"},
    {"backlog", 0, "N", "files kept queued in each direction, 1 to 2000 (default 100)"},
    {"files", 0, "N", "offer no more than this in each direction"},
    {"fade", 0, "SECONDS", "when the signal becomes too weak for link 19"},
    {"patience", 0, "SECONDS", "a ship that waits longer is starved (default 600)"},
    {0},
};

static bool read_direction(const cli_call *call, vde_fleet_plan *plan, sc_error *err)
{
    const char *way = cli_value(call, "direction");
    if (!way || strcmp(way, "both") == 0)
        return true;
    plan->directions[VDE_TO_SHIP] = strcmp(way, "to-ships") == 0;
    plan->directions[VDE_FROM_SHIP] = strcmp(way, "from-ships") == 0;
    return plan->directions[VDE_TO_SHIP] || plan->directions[VDE_FROM_SHIP] ||
           error_set(err, ERROR_INVALID, "direction",
                     "--direction must be to-ships, from-ships or both");
}

static bool read_plan(const cli_call *call, vde_fleet_plan *plan, sc_error *err)
{
    const struct {
        const char *name;
        int64_t least, most, *value;
    } numbers[] = {
        {"ships", 1, VDE_FLEET_MAX_SHIPS, &plan->ships},
        {"minutes", 1, VDE_FLEET_MAX_MINUTES, &plan->minutes},
        {"link", 17, 19, &plan->link},
        {"seed", 0, INT64_MAX, &plan->seed},
        {"size", VDE_SIM_MIN_FILE_BYTES, VDES_MAX_TRANSFER_BYTES, &plan->file_bytes},
        {"backlog", 1, VDE_FLEET_MAX_BACKLOG, &plan->backlog},
        {"files", 1, INT32_MAX, &plan->files},
        {"fade", 1, VDE_FLEET_MAX_SECONDS, &plan->fade_s},
        {"patience", 1, VDE_FLEET_MAX_SECONDS, &plan->patience_s},
    };
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        if (!cli_int(call, numbers[i].name, numbers[i].least, numbers[i].most, numbers[i].value,
                     err))
            return false;
    return cli_double(call, "loss", 0, 1, &plan->loss, err) && read_direction(call, plan, err);
}

static json_t *result_view(const vde_fleet_result *result)
{
    const vde_findings *found = &result->found;
    const double *goodput = result->goodput_bps;
    const struct {
        const char *name;
        uint64_t value;
    } members[] = {
        {"goodput_bps", (uint64_t)goodput[VDE_TO_SHIP] + (uint64_t)goodput[VDE_FROM_SHIP]},
        {"to_ships_bps", (uint64_t)goodput[VDE_TO_SHIP]},
        {"from_ships_bps", (uint64_t)goodput[VDE_FROM_SHIP]},
        {"offered", found->offered},
        {"delivered", found->delivered},
        {"failed", found->failed},
        {"unresolved", found->unresolved},
        {"corrupt", found->corrupt},
        {"duplicates", found->duplicates},
        {"false_reports", found->false_reports},
        {"double_grants", found->double_grants},
        {"starved_ships", found->starved_ships},
        {"served_ships", found->served_ships},
        {"longest_wait_s", (uint64_t)ceil((double)found->longest_wait * VDES_SLOT_SECONDS)},
        {"link_changes", found->link_changes},
        {"number_wraps", found->number_wraps},
        {"bursts", result->bursts},
        {"collisions", result->collisions},
        {"congested_s", (uint64_t)lround(result->congested_s)},
        {"simulated_s", (uint64_t)lround(result->seconds)},
    };
    json_t *view = json_object();
    for (size_t i = 0; i < COUNT_OF(members); i++)
        json_object_set_new(view, members[i].name, json_integer((json_int_t)members[i].value));
    return view;
}

static int run(const cli_call *call)
{
    vde_fleet_plan plan = vde_fleet_plan_default();
    vde_fleet_result result;
    sc_error err;
    if (!read_plan(call, &plan, &err) || !vde_fleet_run(&plan, &result, &err))
        return cli_usage(call, "%s", err.text);
    cli_print(result_view(&result));
    if (vde_fleet_is_sound(&result))
        return CLI_OK;
    error_fill(&err, ERROR_UNPROCESSABLE, NULL,
               "a check failed: see unresolved, corrupt, duplicates, false_reports, double_grants "
               "and starved_ships");
    return cli_fail(call, &err);
}

const cli_command cli_sim_vde = {
    .name = "sim vde",
    .summary = "Simulate a fleet on VDE-TER",
    .arguments = "[OPTION...]",
    .details = "Runs the station's own link layer ashore and in every ship, at packet level and\n"
               "in simulated time, and prints one line of JSON. The status is 1 if a check fails.",
    .example = "shorecast sim vde --ships 1000 --loss 0.1 --minutes 60",
    .options = OPTIONS,
    .run = run,
};
