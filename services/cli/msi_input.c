#include "services/cli/msi_input.h"

#include <stdio.h>

#include "common/service/clock.h"
#include "common/util/file.h"
#include "common/util/utc.h"

static bool read_options(const cli_call *call, msi_options *options, sc_error *err)
{
    const char *format = cli_value(call, "format"), *now = cli_value(call, "now");
    options->now = clock_utc();
    options->language = cli_value(call, "language");
    options->longitude_first = cli_value(call, "longitude-first") != NULL;
    if (now && !utc_parse(now, &options->now))
        return error_set(err, ERROR_INVALID, "now",
                         "--now must be a time such as 2024-08-19T12:00:00Z, not \"%.100s\"", now);
    return !format || msi_format_parse(format, &options->format, err);
}

int msi_input_read(const cli_call *call, size_t chart_budget, buffer *content, msi_batch *batch)
{
    msi_options options = {.chart_budget = chart_budget};
    sc_error err;
    if (!read_options(call, &options, &err))
        return cli_usage(call, "%s", err.text);
    bool ok = file_read(call->operands[0], MSI_INPUT_MAX_BYTES, content, &err) &&
              (content->size || error_set(&err, ERROR_INVALID, NULL, "the file is empty")) &&
              msi_parse(content->data, content->size, &options, batch, &err);
    for (size_t i = 0; i < json_array_size(batch->problems); i++)
        fprintf(stderr, "shorecast %s: warning: %s\n", call->command->name,
                json_string_value(json_array_get(batch->problems, i)));
    return ok ? CLI_OK : cli_fail(call, &err);
}
