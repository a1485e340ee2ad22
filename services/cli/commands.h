/* Every subcommand, in the order that `shorecast --help` lists them. Each is a
 * `const cli_command cli_NAME` in a file of its own. */
#pragma once

#include "services/cli/cli.h"

/* clang-format off */
#define CLI_COMMANDS(X) \
    X(up) \
    X(check_config) \
    X(submit) \
    X(list) \
    X(show) \
    X(approve) \
    X(cancel) \
    X(status) \
    X(navdat_tx) \
    X(navdat_rx) \
    X(navtex_tx) \
    X(navtex_rx) \
    X(vdes_tx) \
    X(vdes_rx) \
    X(sim_vde) \
    X(keys_new) \
    X(keys_trust) \
    X(msi_parse) \
    X(msi_s124) \
    X(channel) \
    X(version)
/* clang-format on */

#define CLI_DECLARE(name) extern const cli_command cli_##name;
CLI_COMMANDS(CLI_DECLARE)
