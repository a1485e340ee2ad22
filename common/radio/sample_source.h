/* The first half of a sample_reader: the numbers in a file, as they are stored. */
#pragma once

#include "common/radio/sample_format.h"

enum {
    SAMPLE_SOURCE_BLOCK = 4096
};

typedef struct {
    sample_container container;
    unsigned channels;  /* 1 or 2 */
    double sample_rate; /* from the header; 0 if there is none */
    int64_t total;      /* samples; -1 for a pipe */
    bool cut;           /* known at the end */
    const char *name;   /* for messages */
} sample_source_info;

typedef struct sample_source sample_source;

/* Opens a stream and reads its header. `format` is a format's name, or NULL. */
sample_source *sample_source_open(const char *path, const char *format, sc_error *err);

/* What the stream is. It stays current until the source is closed. */
const sample_source_info *sample_source_describe(const sample_source *source);

/* Reads from 1 to `capacity` samples (at most SAMPLE_SOURCE_BLOCK), or none at the end. */
bool sample_source_read(sample_source *source, float *numbers, size_t capacity, size_t *count,
                        sc_error *err);

/* Releases a source; NULL is allowed. */
void sample_source_close(sample_source *source);
