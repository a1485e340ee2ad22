#include "common/radio/sample_format.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "common/util/mem.h"

#define FORMAT_NAMES "wav, sigmf-data, cf32, cs16, cu8 or s16"

static const sample_format FORMATS[] = {
    {"wav", SAMPLE_WAV, {0}},
    {"sigmf-data", SAMPLE_SIGMF, {0}},
    {"sigmf-meta", SAMPLE_SIGMF, {0}},
    {"cf32", SAMPLE_RAW, {'f', 4, 2, false}},
    {"cs16", SAMPLE_RAW, {'i', 2, 2, false}},
    {"cu8", SAMPLE_RAW, {'u', 1, 2, false}},
    {"s16", SAMPLE_RAW, {'i', 2, 1, false}},
};

static const sample_format *by_name(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(FORMATS); i++)
        if (strcasecmp(name, FORMATS[i].name) == 0)
            return &FORMATS[i];
    return NULL;
}

static const sample_format *by_extension(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot ? by_name(dot + 1) : NULL;
}

bool sample_file_has_extension(const char *path)
{
    return by_extension(path) != NULL;
}

const sample_format *sample_format_find(const char *path, const char *name, sc_error *err)
{
    const sample_format *format = name ? by_name(name) : by_extension(path);
    bool piped = strcmp(path, "-") == 0;
    if (format && !(piped && format->container == SAMPLE_SIGMF))
        return format;
    if (format)
        error_fill(err, ERROR_INVALID, "format", "SigMF is two files, so it cannot go by a pipe");
    else if (name)
        error_fill(err, ERROR_INVALID, "format", "--format must be " FORMAT_NAMES ", not \"%s\"",
                   name);
    else if (piped)
        error_fill(err, ERROR_INVALID, "format",
                   "\"-\" needs --format: wav, cf32, cs16, cu8 or s16");
    else
        error_fill(err, ERROR_INVALID, "format",
                   "%s has an unknown extension; use one of " FORMAT_NAMES ", or give --format",
                   path);
    return NULL;
}

size_t sample_layout_size(const sample_layout *layout)
{
    return layout->bytes * layout->channels;
}

static inline float decode_number(int kind, unsigned size, bool big_endian, const uint8_t *bytes)
{
    uint64_t bits = 0;
#pragma GCC unroll 8
    for (unsigned i = 0; i < size; i++)
        bits |= (uint64_t)bytes[big_endian ? size - 1 - i : i] << 8 * i;
    if (kind == 'f' && size == 4)
        return (union {
                   uint32_t bits;
                   float value;
               }){(uint32_t)bits}
            .value;
    if (kind == 'f')
        return (union {
                   uint64_t bits;
                   double value;
               }){bits}
            .value;
    int64_t half = (INT64_C(1) << 8 * size) / 2;
    if (kind == 'u')
        return ((float)((int64_t)bits - half) + 0.5f) / (float)half;
    return (float)(((int64_t)bits ^ half) - half) / (float)half;
}

static inline void decode_numbers(int kind, unsigned size, bool big_endian, const uint8_t *bytes,
                                  size_t count, float *numbers)
{
    for (size_t i = 0; i < count; i++)
        numbers[i] = decode_number(kind, size, big_endian, bytes + i * size);
}

void sample_layout_decode(const sample_layout *layout, const uint8_t *bytes, size_t count,
                          float *numbers)
{
    count *= layout->channels;
    /* With constant arguments the compiler makes a fast loop for each usual layout. */
    unsigned usual = layout->big_endian ? 0 : layout->bytes;
    if (layout->kind == 'f' && usual == 4)
        decode_numbers('f', 4, false, bytes, count, numbers);
    else if (layout->kind == 'i' && usual == 2)
        decode_numbers('i', 2, false, bytes, count, numbers);
    else if (layout->kind == 'u' && usual == 1)
        decode_numbers('u', 1, false, bytes, count, numbers);
    else
        decode_numbers(layout->kind, layout->bytes, layout->big_endian, bytes, count, numbers);
}

static uint32_t encode_number(const sample_layout *layout, float value, bool *clipped)
{
    if (layout->kind == 'f')
        return (union {
                   float value;
                   uint32_t bits;
               }){value}
            .bits;
    if (!(fabsf(value) <= 1)) {
        *clipped = true;
        value = isnan(value) ? 0 : copysignf(1, value);
    }
    long half = (1L << 8 * layout->bytes) / 2;
    long level = lrintf(value * (float)half - (layout->kind == 'u' ? 0.5f : 0));
    level = level < half ? level : half - 1;
    return (uint32_t)(layout->kind == 'u' ? level + half : level);
}

size_t sample_layout_encode(const sample_layout *layout, const float complex *samples, size_t count,
                            uint8_t *bytes)
{
    const sample_layout form = *layout;
    size_t total = 0;
    for (size_t i = 0; i < count; i++) {
        bool clipped = false;
        for (unsigned part = 0; part < form.channels; part++) {
            float value = part ? cimagf(samples[i]) : crealf(samples[i]);
            uint32_t bits = encode_number(&form, value, &clipped);
            for (unsigned byte = 0; byte < form.bytes; byte++, bits >>= 8)
                *bytes++ = (uint8_t)bits;
        }
        total += clipped;
    }
    return total;
}
