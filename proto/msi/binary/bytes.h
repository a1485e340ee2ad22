/* Numbers in a run of bytes. Whatever lies past its end reads as zero. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    const uint8_t *data;
    size_t size;
} byte_run;

/* Whether `count` bytes lie at `at`. */
static inline bool bytes_hold(byte_run run, uint64_t at, uint64_t count)
{
    return at <= run.size && count <= run.size - at;
}

/* Whether the characters of `text` lie at `at`. */
static inline bool bytes_spell(byte_run run, uint64_t at, const char *text)
{
    return bytes_hold(run, at, strlen(text)) && memcmp(run.data + at, text, strlen(text)) == 0;
}

/* A number of up to eight bytes, the most significant first. */
static inline uint64_t bytes_big(byte_run run, uint64_t at, unsigned count)
{
    uint64_t value = 0;
    for (unsigned i = 0; i < count && bytes_hold(run, at, count); i++)
        value = value << 8 | run.data[at + i];
    return value;
}

/* The same, the least significant first. */
static inline uint64_t bytes_little(byte_run run, uint64_t at, unsigned count)
{
    uint64_t value = 0;
    for (unsigned i = 0; i < count && bytes_hold(run, at, count); i++)
        value |= (uint64_t)run.data[at + i] << 8 * i;
    return value;
}
