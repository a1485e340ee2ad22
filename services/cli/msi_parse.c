#include <string.h>

#include "common/util/file.h"
#include "services/cli/commands.h"
#include "services/cli/msi_input.h"

static const cli_option OPTIONS[] = {
    MSI_INPUT_OPTIONS,
    {"simplify", 0, "BYTES", "simplify an ice chart until its zip is no larger"},
    {"output", 'o', "OUT", "where --simplify writes the chart"},
    {0},
};

static bool read_budget(const cli_call *call, int64_t *budget, sc_error *err)
{
    const char *output = cli_value(call, "output");
    if (!cli_value(call, "simplify") != !output)
        return error_set(err, ERROR_INVALID, "simplify", "--simplify BYTES and -o OUT go together");
    if (output && strcmp(output, "-") == 0)
        return error_set(err, ERROR_INVALID, "output",
                         "OUT must be a file, because the report goes to standard output");
    return cli_int(call, "simplify", 1, MSI_INPUT_MAX_BYTES, budget, err);
}

/* A chart that fits already is written as it came. */
static bool write_chart(const char *path, const buffer *content, const msi_batch *batch,
                        sc_error *err)
{
    if (batch->count != 1 || strcmp(batch->messages[0]->format, "sigrid3") != 0)
        return error_set(err, ERROR_UNPROCESSABLE, "simplify",
                         "--simplify is for a SIGRID-3 ice chart, and the file is not read as one");
    const buffer *replacement = &batch->messages[0]->replacement;
    const buffer *chart = replacement->size ? replacement : content;
    return file_write(path, chart->data, chart->size, 0644, err);
}

static int run(const cli_call *call)
{
    int64_t budget = 0;
    sc_error err;
    if (!read_budget(call, &budget, &err))
        return cli_usage(call, "%s", err.text);
    buffer content = {0};
    msi_batch batch = {0};
    int status = msi_input_read(call, (size_t)budget, &content, &batch);
    if (status == CLI_OK && budget &&
        !write_chart(cli_value(call, "output"), &content, &batch, &err))
        status = cli_fail(call, &err);
    for (size_t i = 0; status == CLI_OK && i < batch.count; i++)
        cli_print(msi_message_to_json(batch.messages[i]));
    msi_batch_free(&batch);
    buffer_free(&content);
    return status;
}

const cli_command cli_msi_parse = {
    .name = "msi parse",
    .summary = "Read the safety information in a file",
    .arguments = "[OPTION...] FILE",
    .details = "Prints a line of JSON for each message, as the station would read it. The format\n"
               "is found from the content unless --format names it. FILE may be - for standard\n"
               "input, and up to 16 MiB. Parts that cannot be read are named on standard error.",
    .example = "shorecast msi parse --now 2024-08-19T12:00:00Z warning.txt",
    .options = OPTIONS,
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
