/* What the commands that read or write samples share: options, opening, warnings. */
#pragma once

#include "common/radio/sample_file.h"
#include "services/cli/cli.h"

/* Rows for a command's table of options. */
/* clang-format off */
#define SAMPLES_FORMAT_OPTION \
    {"format", 0, "NAME", "wav, sigmf-data, cf32, cs16, cu8 or s16; needed for -"}
#define SAMPLES_RATE_OPTION {"sample-rate", 0, "HZ", "the sample rate of a raw input"}
/* clang-format on */

/* Opens an input by --format and --sample-rate, to deliver at `deliver_rate` (0: the file's). */
sample_reader *samples_open_input(const cli_call *call, const char *path, double deliver_rate,
                                  sc_error *err);

/* Reads --format and --sample-rate, for a command that sets more before it opens the input. */
bool samples_read_options(const cli_call *call, sample_read_options *options, sc_error *err);

/* Opens an output of I/Q by --format. It refuses to send samples to a terminal. */
sample_writer *samples_open_output(const cli_call *call, const char *path, double sample_rate,
                                   sc_error *err);

/* The same, with every option given by the caller. */
sample_writer *samples_open_output_as(const char *path, const sample_write_options *options,
                                      sc_error *err);

/* Warns of damaged samples and of a cut end, then closes the reader; NULL is allowed. */
void samples_close_input(const cli_call *call, sample_reader *reader);

/* Finishes the output if `ok` and warns of clipping, or else discards it. It closes the writer,
 * which may be NULL unless `ok`, and returns whether the output is complete. */
bool samples_close_output(const cli_call *call, sample_writer *writer, bool ok, sc_error *err);

/* Reports an error and returns the exit status: wrong usage if it names an option as its field. */
int samples_fail(const cli_call *call, const sc_error *err);
