/* `shorecast up` */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "common/service/clock.h"
#include "common/service/log.h"
#include "common/service/state_folder.h"
#include "common/service/tls.h"
#include "common/util/file.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "services/cli/commands.h"
#include "services/cli/station_config.h"
#include "services/cli/supervisor.h"

#define SUPERVISOR_NAME "up"

static void announce(void *context)
{
    char *folder = getcwd(NULL, 0);
    char *token_file = mem_printf("%s/admin.token", folder ? folder : ".");
    char *address = mem_printf("%s://%s", tls_is_configured(context) ? "https" : "http",
                               config_text(context, "api.listen"));
    text_make_printable(token_file);
    log_info("station.ready", "{s:s}", "address", address);
    cli_print(json_pack("{s:s, s:s, s:i}", "address", address, "token_file", token_file, "pid",
                        (int)getpid()));
    free(address);
    free(token_file);
    free(folder);
}

static bool claim(const char *state, sc_error *err)
{
    if (!state_folder_enter(state, err))
        return false;
    int holder = state_folder_holder(SUPERVISOR_NAME);
    if (holder)
        return error_set(err, ERROR_CONFLICT, NULL,
                         "a station is already running in %s, as process %d", state, holder);
    return state_folder_claim(SUPERVISOR_NAME, err);
}

static bool share_config(const config *settings, sc_error *err)
{
    char *text = json_compact(config_values(settings));
    bool ok = file_write(STATE_FOLDER_CONFIG, text, strlen(text), 0600, err);
    free(text);
    return ok;
}

static bool run_services(config *settings, sc_error *err)
{
    char *folder = file_program_folder();
    clock_set_scale(config_text(settings, "clock.scale"),
                    config_int(settings, "clock.tai_minus_utc"));
    log_open(SUPERVISOR_NAME, config_text(settings, "log.level"));
    bool ok = supervisor_run(folder, STATION_SERVICES, announce, settings, err);
    if (ok)
        log_info("station.stopped", "{}");
    free(folder);
    return ok;
}

static int run_station(const cli_call *call, config *settings)
{
    const char *listen = cli_value(call, "listen");
    sc_error err;
    if (listen && !config_set(settings, "api.listen", listen, &err))
        return cli_usage(call, "--listen: %s", err.text);
    if (!tls_check(settings, &err) || !claim(cli_value(call, "state"), &err))
        return cli_fail(call, &err);
    bool ok = share_config(settings, &err) && run_services(settings, &err);
    state_folder_release(SUPERVISOR_NAME);
    return ok ? CLI_OK : cli_fail(call, &err);
}

static int run(const cli_call *call)
{
    const char *state = cli_value(call, "state");
    if (!state || !*state)
        return cli_usage(call, "--state must name a folder");
    config *settings = station_config_read(cli_value(call, "config"));
    if (!settings)
        return CLI_FAILED;
    int status = run_station(call, settings);
    config_destroy(settings);
    return status;
}

static const cli_option OPTIONS[] = {
    {"state", 0, "DIR", "the folder for the station's data; made if need be"},
    {"listen", 0, "HOST:PORT", "where the API listens, in place of api.listen"},
    {"config", 0, "FILE", "the configuration; without it, a station on the simulated sea"},
    {0},
};

const cli_command cli_up = {
    .name = "up",
    .summary = "Run a station",
    .arguments = "--state DIR [--listen HOST:PORT] [--config FILE]",
    .details =
        "Starts every service, restarts any that dies, and stops them on SIGINT or SIGTERM.\n"
        "Once all of them answer, it prints the address and the path of the administrator's\n"
        "token. The log goes to standard error.",
    .example = "shorecast up --state state --listen 127.0.0.1:8470",
    .options = OPTIONS,
    .run = run,
};
