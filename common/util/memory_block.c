#include "common/util/memory_block.h"

#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

#include "common/util/mem.h"

enum {
    MAPPED_FROM = 128 * 1024
};

static uint8_t *checked_mapping(void *pages)
{
    if (pages == MAP_FAILED) {
        perror("cannot map memory");
        abort();
    }
    return pages;
}

void memory_block_reserve(memory_block *block, size_t size)
{
    if (block->data && size <= block->size)
        return;
    if (size < MAPPED_FROM) {
        block->data = mem_resize(block->data, size, 1);
    } else if (block->size >= MAPPED_FROM) {
        block->data = checked_mapping(mremap(block->data, block->size, size, MREMAP_MAYMOVE));
    } else {
        uint8_t *pages = checked_mapping(
            mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
        if (block->data)
            memcpy(pages, block->data, block->size);
        free(block->data);
        block->data = pages;
    }
    block->size = size;
}

void memory_block_free(memory_block *block)
{
    if (block->size >= MAPPED_FROM)
        munmap(block->data, block->size);
    else
        free(block->data);
    *block = (memory_block){0};
}
