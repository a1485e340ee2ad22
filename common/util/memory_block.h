/* A block of bytes that may grow to many megabytes. A large one is mapped, so it grows without a
 * copy and goes back to the system when freed; malloc would keep it, and the process would stay
 * as large as its worst moment. Like mem_alloc, it cannot fail. Start from {0}. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint8_t *data;
    size_t size;
} memory_block;

/* Grows the block to at least `size` bytes, and at least one, keeping its contents. */
void memory_block_reserve(memory_block *block, size_t size);

/* Releases the memory and leaves the block empty. */
void memory_block_free(memory_block *block);
