/* The file and the options of the commands that read safety information. */
#pragma once

#include "proto/msi/parse.h"
#include "services/cli/cli.h"

/* clang-format off */
#define MSI_INPUT_OPTIONS \
    {"format", 0, "NAME", "file, text, navtex, navarea, wmo, cap, s124, grib, sigrid3 or image"}, \
    {"now", 0, "TIME", "settles dates without a month or year (RFC 3339; default: the clock)"}, \
    {"language", 0, "CODE", "which text of a CAP alert to take (default en)"}, \
    {"longitude-first", 0, NULL, "S-124 positions have the longitude first"}
/* clang-format on */

/* Reads the first operand, by MSI_INPUT_OPTIONS, into an empty batch that the caller frees.
 * `chart_budget` is as in msi_options, and the file's bytes are added to `content`. Problems and
 * failures go to standard error. Returns the exit status. */
int msi_input_read(const cli_call *call, size_t chart_budget, buffer *content, msi_batch *batch);

enum {
    MSI_INPUT_MAX_BYTES = 16 * 1024 * 1024
};
