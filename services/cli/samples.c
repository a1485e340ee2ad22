#include "services/cli/samples.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#include "common/radio/staged_file.h"

bool samples_read_options(const cli_call *call, sample_read_options *options, sc_error *err)
{
    *options = (sample_read_options){.format = cli_value(call, "format")};
    return cli_double(call, "sample-rate", SAMPLE_FILE_MIN_RATE, SAMPLE_FILE_MAX_RATE,
                      &options->sample_rate, err);
}

sample_reader *samples_open_input(const cli_call *call, const char *path, double deliver_rate,
                                  sc_error *err)
{
    sample_read_options options;
    if (!samples_read_options(call, &options, err))
        return NULL;
    options.deliver_rate = deliver_rate;
    return sample_reader_open(path, &options, err);
}

sample_writer *samples_open_output_as(const char *path, const sample_write_options *options,
                                      sc_error *err)
{
    if (staged_file_is_stdout(path) && isatty(STDOUT_FILENO)) {
        error_fill(err, ERROR_INVALID, "output",
                   "standard output is a terminal; send the samples to a file or a pipe");
        return NULL;
    }
    return sample_writer_open(path, options, err);
}

sample_writer *samples_open_output(const cli_call *call, const char *path, double sample_rate,
                                   sc_error *err)
{
    sample_write_options options = {.format = cli_value(call, "format"),
                                    .sample_rate = sample_rate};
    return samples_open_output_as(path, &options, err);
}

static void warn_of(const cli_call *call, int64_t count, const char *fate)
{
    if (count)
        fprintf(stderr, "shorecast %s: warning: %" PRId64 " %s %s\n", call->command->name, count,
                count == 1 ? "sample was" : "samples were", fate);
}

void samples_close_input(const cli_call *call, sample_reader *reader)
{
    if (!reader)
        return;
    const sample_read_status *status = sample_reader_status(reader);
    warn_of(call, status->damaged, "NaN, infinite or out of range, and read as 0");
    if (status->cut)
        fprintf(stderr, "shorecast %s: warning: the input is cut short, at %.3f s\n",
                call->command->name, status->position / status->file_rate);
    sample_reader_close(reader);
}

bool samples_close_output(const cli_call *call, sample_writer *writer, bool ok, sc_error *err)
{
    ok = ok && sample_writer_finish(writer, err);
    if (ok)
        warn_of(call, sample_writer_clipped(writer),
                "clipped; wav, sigmf-data and cf32 hold any level");
    sample_writer_close(writer);
    return ok;
}

int samples_fail(const cli_call *call, const sc_error *err)
{
    return err->field[0] ? cli_usage(call, "%s", err->text) : cli_fail(call, err);
}
