#include "common/util/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/util/mem.h"

uint8_t *buffer_reserve(buffer *buf, size_t extra)
{
    size_t needed = buf->size + extra + 1;
    if (!buf->data || needed > buf->capacity) {
        size_t grown = buf->capacity + buf->capacity / 2 + 64;
        buf->capacity = grown > needed ? grown : needed;
        buf->data = mem_resize(buf->data, buf->capacity, 1);
    }
    buf->data[buf->size] = buf->data[needed - 1] = '\0';
    return buf->data + buf->size;
}

void buffer_append(buffer *buf, const void *data, size_t size)
{
    uint8_t *end = buffer_reserve(buf, size);
    if (size)
        memcpy(end, data, size);
    buf->size += size;
}

void buffer_printf(buffer *buf, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    int length = vsnprintf(NULL, 0, format, args);
    va_end(args);
    if (length < 0)
        return;
    va_start(args, format);
    vsnprintf((char *)buffer_reserve(buf, (size_t)length), (size_t)length + 1, format, args);
    va_end(args);
    buf->size += (size_t)length;
}

const char *buffer_text(const buffer *buf)
{
    return buf->data ? (const char *)buf->data : "";
}

void buffer_free(buffer *buf)
{
    free(buf->data);
    *buf = (buffer){0};
}
