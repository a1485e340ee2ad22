/* An image's size, and whether all of it is there. The pixels are not decoded. */
#include <zlib.h>

#include "common/util/media_type.h"
#include "common/util/mem.h"
#include "proto/msi/binary/bytes.h"
#include "proto/msi/binary/readers.h"

typedef struct {
    uint64_t width, height;
} extent;

static const char CUT_SHORT[] = "it is cut short";

/* Each reader returns the fault, or NULL. */
static const char *read_png(byte_run file, extent *size)
{
    if (bytes_spell(file, 12, "IHDR"))
        *size = (extent){bytes_big(file, 16, 4), bytes_big(file, 20, 4)};
    for (uint64_t at = 8;;) {
        uint64_t length = bytes_big(file, at, 4);
        if (!bytes_hold(file, at, length + 12))
            return CUT_SHORT;
        if (crc32_z(0, file.data + at + 4, length + 4) != bytes_big(file, at + 8 + length, 4))
            return "a chunk fails its checksum";
        if (bytes_spell(file, at + 4, "IEND"))
            return NULL;
        at += length + 12;
    }
}

/* T.81, B.1.1: segments, up to the first scan; coded data never holds the end marker. */
static const char *read_jpeg(byte_run file, extent *size)
{
    for (uint64_t at = 2; bytes_hold(file, at, 4);) {
        unsigned marker = file.data[at + 1];
        if (file.data[at] != 0xFF || marker == 0xFF || marker == 0) {
            at++;
            continue;
        }
        if (marker == 0xDA)
            return memmem(file.data + at, file.size - at, "\xFF\xD9", 2) ? NULL : CUT_SHORT;
        if ((marker & 0xF0) == 0xC0 && marker != 0xC4 && marker != 0xC8 && marker != 0xCC)
            *size = (extent){bytes_big(file, at + 7, 2), bytes_big(file, at + 5, 2)};
        at += 2 + bytes_big(file, at + 2, 2);
    }
    return CUT_SHORT;
}

static uint64_t gif_palette_bytes(uint64_t flags)
{
    return flags & 0x80 ? 6u << (flags & 7) : 0;
}

static const char *read_gif(byte_run file, extent *size)
{
    *size = (extent){bytes_little(file, 6, 2), bytes_little(file, 8, 2)};
    uint64_t at = 13 + gif_palette_bytes(bytes_big(file, 10, 1));
    while (bytes_spell(file, at, "!") || bytes_spell(file, at, ",")) {
        at += file.data[at] == '!' ? 2 : 11 + gif_palette_bytes(bytes_big(file, at + 9, 1));
        while (bytes_big(file, at, 1))
            at += 1 + file.data[at];
        at++;
    }
    return at >= file.size        ? CUT_SHORT
           : file.data[at] == ';' ? NULL
                                  : "a block is of no known kind";
}

/* The last of the SHORT or LONG values of a tag in the first directory. */
static uint64_t tiff_value(byte_run file, unsigned tag, bool *whole)
{
    uint64_t (*number)(byte_run, uint64_t, unsigned) = *file.data == 'I' ? bytes_little : bytes_big;
    uint64_t directory = number(file, 4, 4), entries = number(file, directory, 2);
    *whole &= bytes_hold(file, directory, 2 + 12 * entries);
    for (uint64_t at = directory + 2; entries--; at += 12) {
        unsigned width = number(file, at + 2, 2) == 3 ? 2 : 4;
        uint64_t length = width * number(file, at + 4, 4);
        if (number(file, at, 2) != tag || !length)
            continue;
        uint64_t start = length <= 4 ? at + 8 : number(file, at + 8, 4);
        *whole &= bytes_hold(file, start, length);
        return number(file, start + length - width, width);
    }
    return 0;
}

static const char *read_tiff(byte_run file, extent *size)
{
    static const unsigned PIECES[][2] = {{273, 279}, {324, 325}}; /* strips and tiles */
    bool whole = true;
    size->width = tiff_value(file, 256, &whole);
    size->height = tiff_value(file, 257, &whole);
    for (size_t i = 0; i < COUNT_OF(PIECES); i++) {
        uint64_t at = tiff_value(file, PIECES[i][0], &whole);
        uint64_t length = tiff_value(file, PIECES[i][1], &whole);
        whole &= bytes_hold(file, at, length);
    }
    return whole ? NULL : CUT_SHORT;
}

static const char *read_webp(byte_run file, extent *size)
{
    uint64_t packed = bytes_little(file, 21, 4);
    if (bytes_spell(file, 12, "VP8X"))
        *size = (extent){bytes_little(file, 24, 3) + 1, bytes_little(file, 27, 3) + 1};
    else if (bytes_spell(file, 12, "VP8L"))
        *size = (extent){(packed & 0x3FFF) + 1, (packed >> 14 & 0x3FFF) + 1};
    else
        *size = (extent){bytes_little(file, 26, 2) & 0x3FFF, bytes_little(file, 28, 2) & 0x3FFF};
    return bytes_hold(file, 8, bytes_little(file, 4, 4)) ? NULL : CUT_SHORT;
}

static const char *read_bmp(byte_run file, extent *size)
{
    bool old = file.data[14] == 12, packed = !old && bytes_little(file, 30, 4) % 3 != 0;
    uint64_t depth = bytes_little(file, old ? 24 : 28, 2), start = bytes_little(file, 10, 4);
    size->width = bytes_little(file, 18, old ? 2 : 4);
    size->height =
        old ? bytes_little(file, 20, 2)
            : (uint64_t)llabs((int32_t)bytes_little(file, 22, 4)); /* negative: top down */
    uint64_t row = (size->width * depth + 31) / 32 * 4;
    uint64_t length = packed            ? bytes_little(file, 34, 4)
                      : row > file.size ? row
                                        : row * size->height;
    return bytes_hold(file, start, length) ? NULL : CUT_SHORT;
}

static const struct {
    const char *type, *name;
    const char *(*read)(byte_run file, extent *size);
} KINDS[] = {
    {"image/png", "PNG", read_png},    {"image/jpeg", "JPEG", read_jpeg},
    {"image/gif", "GIF", read_gif},    {"image/tiff", "TIFF", read_tiff},
    {"image/webp", "WebP", read_webp}, {"image/bmp", "BMP", read_bmp},
};

msi_verdict msi_read_image(const void *data, size_t size, const msi_options *options,
                           msi_batch *batch, sc_error *err)
{
    (void)options;
    const char *type = media_type_detect(data, size).name;
    size_t kind = 0;
    while (kind < COUNT_OF(KINDS) && strcmp(KINDS[kind].type, type) != 0)
        kind++;
    if (kind == COUNT_OF(KINDS))
        return MSI_NOT_MINE;
    extent pixels = {0};
    const char *fault = KINDS[kind].read((byte_run){data, size}, &pixels);
    if (fault || !pixels.width || !pixels.height) {
        error_fill(err, ERROR_INVALID, "body", "the %s image is broken: %s", KINDS[kind].name,
                   fault ? fault : "it gives no width and height");
        return MSI_REFUSED;
    }
    msi_message *message = msi_batch_add(batch, "image", err);
    if (!message)
        return MSI_REFUSED;
    json_object_update_new(message->details, json_pack("{s:s, s:I, s:I}", "content_type", type,
                                                       "width", (json_int_t)pixels.width, "height",
                                                       (json_int_t)pixels.height));
    return MSI_READ;
}
