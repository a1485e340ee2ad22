/* What the text formats have in common: one message being read, within one file. */
#pragma once

#include "proto/msi/readers.h"
#include "proto/msi/text/date.h"
#include "proto/msi/text/series.h"

enum {
    TEXT_MAX_CANCELS = 200,        /* by one message */
    TEXT_MAX_FILE_CANCELS = 50000, /* by one file */
};

typedef struct {
    int64_t now;
    msi_batch *batch;
    sc_error *err;
    size_t corners_left, cancels_left;
} text_file;

typedef struct {
    text_file *file;
    msi_message *message;
    char *plain; /* as in scan.h; only the start of a message that is too long to examine */
    bool whole;
    series_name name; /* its own number; the series is empty if it has none */
    text_date origin; /* its time of origin; the day is 0 if it has none */
} text_notice;

/* Starts on a file, with its limits whole. */
text_file notice_file(const msi_options *options, msi_batch *batch, sc_error *err);

/* Adds a message whose text runs from `start` to `end`, less the blank lines around it. False,
 * with the cause, if the file holds too many. */
bool notice_open(text_notice *notice, text_file *file, const char *format, const char *start,
                 const char *end);

/* Reads the series number and the time of origin from the first lines. */
void notice_read_heading(text_notice *notice);

/* Reads the subject, positions, cancellations and priority words, and ends the reading. */
void notice_finish(text_notice *notice);

/* The start of the line after the one at `at`, or the end of the text. */
const char *notice_next_line(const char *at);

/* A newly allocated plain copy of the line at `at`, or of its start if it is long. */
char *notice_plain_line(const char *at);

/* The formats. Each is MSI_NOT_MINE where it finds no message of its own. */
msi_verdict navtex_read(const char *text, text_file *file);
msi_verdict navarea_read(const char *text, text_file *file);
msi_verdict wmo_read(const char *text, text_file *file);

/* Reads the cancellation clauses into `cancels` and `valid_until`. */
void cancel_read(text_notice *notice);

/* Reads the expiry, test marks and polygons of the US National Weather Service's codes. */
void vtec_read(text_notice *notice);

/* Raises the priority to what the words call for, and names the event if they settle it. */
void urgency_read(text_notice *notice);

/* Sets the subject from the first lines that say something. */
void subject_read(text_notice *notice);
