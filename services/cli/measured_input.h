/* A sample input whose signal is measured before it is read. A file is read twice. Of a pipe, the
 * first seconds after any opening silence are measured, and kept to be delivered again. */
#pragma once

#include "common/dsp/signal_meter.h"
#include "common/radio/sample_file.h"

/* Start from {.reader = ...}. Without a measurement it is just the reader. */
typedef struct {
    sample_reader *reader;
    float complex idle; /* the value of the opening silence: not 0 in cu8 */
    uint64_t idle_count;
    float complex *kept;
    size_t kept_count, kept_next;
} measured_input;

/* Measures the signal. `path` and `options` are those that the reader was opened with. */
bool measured_input_measure(measured_input *input, const char *path,
                            const sample_read_options *options, signal_measure *measure,
                            sc_error *err);

/* As sample_reader_read, from the start of the stream. */
bool measured_input_read(measured_input *input, float complex *samples, size_t capacity,
                         size_t *count, sc_error *err);

/* Releases what was kept. The reader is the caller's to close. */
void measured_input_free(measured_input *input);
