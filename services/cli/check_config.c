/* `shorecast check-config` */
#include <stdio.h>

#include "common/service/tls.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "services/cli/commands.h"
#include "services/cli/station_config.h"

static int run(const cli_call *call)
{
    config *settings = station_config_read(call->operands[0]);
    if (!settings)
        return CLI_FAILED;
    char *path = mem_strdup(call->operands[0]);
    text_make_printable(path);
    const json_t *values = cli_value(call, "show") ? config_values(settings) : NULL;
    sc_error err;
    bool ok = tls_check(settings, &err);
    if (ok)
        cli_print(json_pack("{s:s, s:b, s:O*}", "file", path, "valid", true, "values", values));
    else
        fprintf(stderr, "%s: %s\n", path, err.text);
    free(path);
    config_destroy(settings);
    return ok ? CLI_OK : CLI_FAILED;
}

const cli_command cli_check_config = {
    .name = "check-config",
    .summary = "Check a station's configuration file",
    .arguments = "[--show] FILE",
    .details = "Each mistake is printed as FILE:LINE: cause.",
    .example = "shorecast check-config --show deploy/station.ini",
    .options =
        (const cli_option[]){{"show", 0, NULL, "also print the value that each key takes"}, {0}},
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
