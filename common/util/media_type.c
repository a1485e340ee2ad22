#include "common/util/media_type.h"

#include <stdint.h>
#include <string.h>

#include "common/util/mem.h"

#define SIGNATURE(offset, bytes) (offset), (bytes), sizeof(bytes) - 1

static const struct {
    size_t offset;
    const char *bytes;
    size_t size;
    media_type type;
} SIGNATURES[] = {
    {SIGNATURE(0, "\x89PNG\r\n\x1A\n"), {"image/png", ".png"}},
    {SIGNATURE(0, "\xFF\xD8\xFF"), {"image/jpeg", ".jpg"}},
    {SIGNATURE(0, "GIF87a"), {"image/gif", ".gif"}},
    {SIGNATURE(0, "GIF89a"), {"image/gif", ".gif"}},
    {SIGNATURE(0, "II*\0"), {"image/tiff", ".tif"}},
    {SIGNATURE(0, "MM\0*"), {"image/tiff", ".tif"}},
    {SIGNATURE(8, "WEBPVP8"), {"image/webp", ".webp"}},
    {SIGNATURE(0, "%PDF-"), {"application/pdf", ".pdf"}},
    {SIGNATURE(0, "PK\3\4"), {"application/zip", ".zip"}},
    {SIGNATURE(0, "\x1F\x8B\x08"), {"application/gzip", ".gz"}},
    {SIGNATURE(0, "<?xml"), {"application/xml", ".xml"}},
    {SIGNATURE(0, "\xEF\xBB\xBF<?xml"), {"application/xml", ".xml"}},
    {SIGNATURE(0, "\xFF\xFE"), {"text/plain", ".txt"}},
    {SIGNATURE(0, "\xFE\xFF"), {"text/plain", ".txt"}},
};

enum {
    SAMPLED_BYTES = 4096
};

/* Two letters prove nothing, so the size of the second header must be a known one too. */
static bool is_bitmap(const uint8_t *bytes, size_t size)
{
    static const uint8_t HEADER_SIZES[] = {12, 40, 52, 56, 64, 108, 124};
    return size >= 18 && memcmp(bytes, "BM", 2) == 0 && memcmp(bytes + 15, "\0\0", 3) == 0 &&
           memchr(HEADER_SIZES, bytes[14], sizeof HEADER_SIZES);
}

media_type media_type_detect(const void *data, size_t size)
{
    const uint8_t *bytes = data;
    for (size_t i = 0; i < COUNT_OF(SIGNATURES); i++)
        if (size >= SIGNATURES[i].offset + SIGNATURES[i].size &&
            memcmp(bytes + SIGNATURES[i].offset, SIGNATURES[i].bytes, SIGNATURES[i].size) == 0)
            return SIGNATURES[i].type;
    if (is_bitmap(bytes, size))
        return (media_type){"image/bmp", ".bmp"};
    if (size >= 8 && memcmp(bytes, "GRIB", 4) == 0 && (bytes[7] == 1 || bytes[7] == 2))
        return (media_type){"application/x-grib", ".grib"};
    /* Teleprinter text carries a few control characters, such as SOH and ETX, but no NUL. */
    size_t sampled = size < SAMPLED_BYTES ? size : SAMPLED_BYTES, controls = 0;
    for (size_t i = 0; i < sampled; i++)
        controls += bytes[i] < ' ' && !strchr("\t\n\f\r", bytes[i]);
    if (size && controls <= 2 + sampled / 50 && !memchr(bytes, 0, sampled))
        return (media_type){"text/plain", ".txt"};
    return (media_type){"application/octet-stream", ".bin"};
}

bool media_type_is_binary(const void *data, size_t size)
{
    const char *name = media_type_detect(data, size).name;
    return strcmp(name, "text/plain") != 0 && strcmp(name, "application/xml") != 0 &&
           strcmp(name, "application/octet-stream") != 0;
}

bool media_type_is_text(const char *decoded, size_t size)
{
    /* Layout, and what teleprinters, terminals and DOS add: SOH to EOT, BEL, SUB, ESC and RS. */
    static const char USUAL[] = "\t\n\v\f\r\1\2\3\4\a\x1A\x1B\x1E";
    size_t length = 0, characters = 0, odd = 0, plain = 0, wide = 0;
    for (; decoded[length]; length++) {
        uint8_t byte = (uint8_t)decoded[length];
        characters += (byte & 0xC0) != 0x80;
        odd += byte == 0x7F || (byte < ' ' && !strchr(USUAL, byte));
        plain += byte >= ' ' && byte < 0x7F;
        wide += byte >= 0xC0;
    }
    /* One byte to a character is ASCII or Windows-1252, whose languages are mostly ASCII. */
    bool single_bytes = characters > size / 2 && length > size;
    if (single_bytes && wide > 2 + characters / 3)
        return false;
    return plain + wide > 0 && odd <= (characters >= 16) + characters / 50;
}
