/* How samples are laid out in bytes, and the names of the file formats. */
#pragma once

#include "common/radio/sample_file.h"

enum {
    SAMPLE_MAX_BYTES = 16 /* two doubles */
};

typedef struct {
    int kind;       /* of a number: 'f' float, 'i' signed, 'u' unsigned about the middle */
    unsigned bytes; /* of a number */
    unsigned channels;
    bool big_endian;
} sample_layout;

typedef enum {
    SAMPLE_RAW,
    SAMPLE_WAV,
    SAMPLE_SIGMF,
} sample_container;

typedef struct {
    const char *name;
    sample_container container;
    sample_layout layout; /* of a raw format */
} sample_format;

/* The format called `name`, or, if that is NULL, the one of the path's extension. */
const sample_format *sample_format_find(const char *path, const char *name, sc_error *err);

/* The bytes of one sample. */
size_t sample_layout_size(const sample_layout *layout);

/* Turns `count` samples into `channels` numbers each. */
void sample_layout_decode(const sample_layout *layout, const uint8_t *bytes, size_t count,
                          float *numbers);

/* Writes little-endian 32-bit floats or integers, and returns how many samples were clipped. */
size_t sample_layout_encode(const sample_layout *layout, const float complex *samples, size_t count,
                            uint8_t *bytes);
