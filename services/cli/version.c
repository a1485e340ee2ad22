#include "common/util/version.h"
#include "services/cli/commands.h"

static int run(const cli_call *call)
{
    (void)call;
    cli_print(json_pack("{s:s}", "version", SHORECAST_VERSION));
    return CLI_OK;
}

const cli_command cli_version = {
    .name = "version",
    .summary = "Print the version",
    .arguments = "",
    .example = "shorecast version",
    .run = run,
};
