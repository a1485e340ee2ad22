/* Streams of samples in files and pipes: WAV, SigMF, and raw cf32, cs16, cu8 and s16. In memory a
 * sample is always complex, with full scale at 1; audio is the real part. The path "-" is standard
 * input or output. An error that an option would mend has the field "format" or "sample-rate". */
#pragma once

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

#include "common/util/error.h"

#define SAMPLE_FILE_MIN_RATE 1000.0
#define SAMPLE_FILE_MAX_RATE 1e8

/* Whether the path ends, in either case, with the extension of a format. */
bool sample_file_has_extension(const char *path);

typedef struct {
    const char *format;  /* wav, sigmf-data, cf32, cs16, cu8 or s16; NULL goes by the extension */
    double sample_rate;  /* needed for raw formats; replaces a header's; 0 if not known */
    double deliver_rate; /* resample to this; 0 keeps the file's rate */
    bool stereo;         /* a two-channel WAV is sound, to be mixed down, and not I/Q */
} sample_read_options;

typedef struct {
    double file_rate;
    double sample_rate; /* as delivered */
    bool iq;            /* false for audio */
    int64_t total;      /* samples in the file, at its own rate; -1 for a pipe */
    int64_t position;   /* of those, how many have been read */
    int64_t damaged;    /* samples that were NaN, infinite or above 1e12, and are read as 0 */
    bool cut;           /* the data ended early, or within a sample; known at the end */
} sample_read_status;

typedef struct sample_reader sample_reader;

/* Opens a stream and reads its header. */
sample_reader *sample_reader_open(const char *path, const sample_read_options *options,
                                  sc_error *err);

/* Reads from 1 to `capacity` samples and sets `*count`, which is 0 only at the end. */
bool sample_reader_read(sample_reader *reader, float complex *samples, size_t capacity,
                        size_t *count, sc_error *err);

/* What the stream is and how far it has got. It stays current until the reader is closed. */
const sample_read_status *sample_reader_status(const sample_reader *reader);

/* Releases a reader; NULL is allowed. */
void sample_reader_close(sample_reader *reader);

typedef struct {
    const char *format; /* as for reading */
    double sample_rate;
    bool audio; /* write only the real part */
    bool pcm16; /* WAV and SigMF hold 16-bit integers, and not 32-bit floats */
} sample_write_options;

typedef struct sample_writer sample_writer;

/* Starts a stream. A file appears, or replaces an old one, only when the writer is finished. */
sample_writer *sample_writer_open(const char *path, const sample_write_options *options,
                                  sc_error *err);

/* Adds samples. After a failure the writer can only be closed. */
bool sample_writer_write(sample_writer *writer, const float complex *samples, size_t count,
                         sc_error *err);

/* How many samples were past the full scale of an integer format, and were limited to it. */
int64_t sample_writer_clipped(const sample_writer *writer);

/* Completes the stream and gives the file its name. The writer must still be closed. */
bool sample_writer_finish(sample_writer *writer, sc_error *err);

/* Releases a writer, and discards its file unless it was finished; NULL is allowed. */
void sample_writer_close(sample_writer *writer);
