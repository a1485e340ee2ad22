/* Finds a file's format from its content, and reads the messages in it. */
#pragma once

#include "proto/msi/message.h"

enum {
    MSI_MAX_TEXT_BYTES = 4 << 20 /* a longer text is only a file */
};

/* What the caller knows that the file may not. */
typedef struct {
    /* NULL to detect; otherwise file, text, navtex, navarea, wmo, cap, s124, grib, sigrid3 or
     * image, and anything else in the file is an error. With file, nothing is read. */
    const char *format;
    int64_t now;          /* settles dates that come without a month or year */
    const char *language; /* of the CAP text to send, such as "en"; NULL prefers English */
    bool longitude_first; /* for S-124 */
    size_t chart_budget;  /* simplify an ice chart to this many bytes; 0 leaves it as it is */
} msi_options;

/* Reads a file into an empty batch. It succeeds if anything was read, and also for an index with no
 * entries; parts that could not be read are then in `problems`. A file in no known format is one
 * message of the format "file". It fails, naming the cause, for a file that is past a limit or that
 * is plainly of a known format but broken. The caller frees the batch either way. */
bool msi_parse(const void *data, size_t size, const msi_options *options, msi_batch *batch,
               sc_error *err);

/* Checks a format's name, in any case, and gives its own spelling. */
bool msi_format_parse(const char *text, const char **format, sc_error *err);
