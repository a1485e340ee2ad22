/* A growing run of bytes. Start from {0}. Once anything is added, a NUL follows the last byte. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint8_t *data;
    size_t size;
    size_t capacity;
} buffer;

/* Makes room for `extra` more bytes and returns where they go; `size` is left to the caller. */
uint8_t *buffer_reserve(buffer *buf, size_t extra);

/* Adds bytes at the end. */
void buffer_append(buffer *buf, const void *data, size_t size);

/* Adds formatted text at the end. */
void buffer_printf(buffer *buf, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The contents as a string; "" when empty. */
const char *buffer_text(const buffer *buf);

/* Releases the memory and leaves the buffer empty. */
void buffer_free(buffer *buf);
