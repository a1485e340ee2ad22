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

media_type media_type_detect(const void *data, size_t size)
{
    const uint8_t *bytes = data;
    for (size_t i = 0; i < COUNT_OF(SIGNATURES); i++)
        if (size >= SIGNATURES[i].offset + SIGNATURES[i].size &&
            memcmp(bytes + SIGNATURES[i].offset, SIGNATURES[i].bytes, SIGNATURES[i].size) == 0)
            return SIGNATURES[i].type;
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
