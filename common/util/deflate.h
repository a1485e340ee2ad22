/* Raw DEFLATE streams (RFC 1951), by zlib, between blocks of known size below 4 GiB. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Compresses `data` into `out` and returns the stream's size, or 0 if it does not fit in
 * `capacity`. Data over 1 MiB is sampled first, and 0 comes at once if no sample shrinks. */
size_t deflate_compress(const void *data, size_t size, uint8_t *out, size_t capacity);

/* Expands a stream. False unless it is well formed, ends with the last of its `size` bytes and
 * gives exactly `out_size` bytes; it never writes more. */
bool deflate_expand(const void *stream, size_t size, uint8_t *out, size_t out_size);
