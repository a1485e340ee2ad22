#include "common/util/deflate.h"

#define ZLIB_CONST
#include <zlib.h>

#include "common/util/mem.h"

enum {
    RAW_WINDOW = -15,
    LARGE_BYTES = 1024 * 1024,
    SAMPLE_BYTES = 48 * 1024, /* longer than the window, so that distant repeats show */
    SAMPLE_COUNT = 12,
};

static voidpf allocate(voidpf context, uInt count, uInt size)
{
    (void)context;
    return mem_resize(NULL, count, size);
}

static void release(voidpf context, voidpf block)
{
    (void)context;
    free(block);
}

static z_stream stream_between(const void *in, size_t in_size, uint8_t *out, size_t out_size)
{
    return (z_stream){.next_in = in,
                      .avail_in = (uInt)in_size,
                      .next_out = out,
                      .avail_out = (uInt)out_size,
                      .zalloc = allocate,
                      .zfree = release};
}

static size_t compress_at(int level, const void *data, size_t size, uint8_t *out, size_t capacity)
{
    /* zlib wants a byte to spare before it says that a stream which just fits has ended. */
    uint8_t spare;
    z_stream stream = stream_between(data, size, out, capacity);
    if (deflateInit2(&stream, level, Z_DEFLATED, RAW_WINDOW, 8, Z_DEFAULT_STRATEGY) != Z_OK)
        return 0;
    int status = deflate(&stream, Z_FINISH);
    if (status == Z_OK) {
        stream.next_out = &spare;
        stream.avail_out = 1;
        status = deflate(&stream, Z_FINISH);
    }
    deflateEnd(&stream);
    return status == Z_STREAM_END && stream.total_out <= capacity ? stream.total_out : 0;
}

/* Whether any of some evenly spread samples of large data shrinks by 1 %. */
static bool looks_compressible(const uint8_t *data, size_t size)
{
    uint8_t *scratch = mem_alloc(SAMPLE_BYTES, 1);
    size_t step = (size - SAMPLE_BYTES) / (SAMPLE_COUNT - 1);
    bool shrinks = false;
    for (size_t i = 0; i < SAMPLE_COUNT && !shrinks; i++)
        shrinks = compress_at(Z_BEST_SPEED, data + i * step, SAMPLE_BYTES, scratch,
                              SAMPLE_BYTES - SAMPLE_BYTES / 100) > 0;
    free(scratch);
    return shrinks;
}

size_t deflate_compress(const void *data, size_t size, uint8_t *out, size_t capacity)
{
    if (size <= LARGE_BYTES)
        return compress_at(Z_BEST_COMPRESSION, data, size, out, capacity);
    if (!looks_compressible(data, size))
        return 0;
    return compress_at(Z_DEFAULT_COMPRESSION, data, size, out, capacity);
}

bool deflate_expand(const void *stream, size_t size, uint8_t *out, size_t out_size)
{
    z_stream state = stream_between(stream, size, out, out_size);
    if (inflateInit2(&state, RAW_WINDOW) != Z_OK)
        return false;
    int status = inflate(&state, Z_FINISH);
    inflateEnd(&state);
    return status == Z_STREAM_END && state.avail_in == 0 && state.avail_out == 0;
}
