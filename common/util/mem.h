/* Allocation that cannot fail. Every input has a size limit, so running out of memory is a fault
 * of the machine: the process ends and its supervisor starts it again from its stored state. */
#pragma once

#include <stddef.h>
#include <stdlib.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Zeroed memory for `count` items of `size` bytes. Release it with free(). */
void *mem_alloc(size_t count, size_t size) __attribute__((returns_nonnull, malloc));

/* Resizes `block` to `count` items of `size` bytes; new memory is not zeroed. */
void *mem_resize(void *block, size_t count, size_t size) __attribute__((returns_nonnull));

/* A copy of `size` bytes, followed by a NUL. */
void *mem_copy(const void *data, size_t size) __attribute__((returns_nonnull, malloc));

/* A copy of a string. */
char *mem_strdup(const char *text) __attribute__((returns_nonnull, malloc));

/* A newly allocated, formatted string. */
char *mem_printf(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));
