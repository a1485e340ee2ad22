#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "common/service/clock.h"
#include "common/util/file.h"
#include "common/util/utc.h"
#include "proto/msi/xml/s124_writer.h"
#include "services/cli/commands.h"
#include "services/cli/msi_input.h"

static const cli_option OPTIONS[] = {
    MSI_INPUT_OPTIONS,
    {"message", 0, "N", "which message of a file that holds several, counted from 1"},
    {0},
};

static bool write_one(const cli_call *call, const msi_batch *batch, int64_t which, sc_error *err)
{
    if (!batch->count)
        return error_set(err, ERROR_UNPROCESSABLE, NULL, "the file holds no message");
    if (which ? (size_t)which > batch->count : batch->count > 1)
        return error_set(err, ERROR_UNPROCESSABLE, "message",
                         "a dataset holds one warning; choose it with --message, from 1 to %zu",
                         batch->count);
    const msi_message *chosen = batch->messages[which ? which - 1 : 0];
    for (size_t i = 0; i < json_array_size(chosen->warnings); i++)
        fprintf(stderr, "shorecast %s: warning: %s\n", call->command->name,
                json_string_value(json_array_get(chosen->warnings, i)));
    const char *given = cli_value(call, "now");
    int64_t now;
    if (!given || !utc_parse(given, &now))
        now = clock_utc();
    json_t *message = msi_message_to_json(chosen);
    buffer gml = {0};
    bool ok =
        msi_write_s124(message, now, &gml, err) &&
        (file_write_all(STDOUT_FILENO, gml.data, gml.size) ||
         error_set(err, ERROR_UNAVAILABLE, NULL, "cannot write the output: %s", strerror(errno)));
    buffer_free(&gml);
    json_decref(message);
    return ok;
}

static int run(const cli_call *call)
{
    int64_t which = 0;
    sc_error err;
    if (!cli_int(call, "message", 1, MSI_MAX_MESSAGES, &which, &err))
        return cli_usage(call, "%s", err.text);
    buffer content = {0};
    msi_batch batch = {0};
    int status = msi_input_read(call, 0, &content, &batch);
    if (status == CLI_OK && !write_one(call, &batch, which, &err))
        status = cli_fail(call, &err);
    msi_batch_free(&batch);
    buffer_free(&content);
    return status;
}

const cli_command cli_msi_s124 = {
    .name = "msi s124",
    .summary = "Write a warning as S-124",
    .arguments = "[OPTION...] FILE",
    .details =
        "Reads FILE as `shorecast msi parse` does, and writes one message of it as an S-124\n"
        "dataset in GML, latitude first. The message must have text, and must be real.",
    .example = "shorecast msi s124 warning.txt > warning.gml",
    .options = OPTIONS,
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
