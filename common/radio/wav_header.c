#include "common/radio/wav_header.h"

#include <string.h>

enum {
    FORMAT_PCM = 1,
    FORMAT_FLOAT = 3,
    DS64_BYTES = 28,
    FMT_BYTES = 16,
};

static void put_tag(uint8_t **at, const char *tag)
{
    *at = mempcpy(*at, tag, 4);
}

static void put_number(uint8_t **at, uint64_t value, unsigned bytes)
{
    for (; bytes; bytes--, value >>= 8)
        *(*at)++ = (uint8_t)value;
}

void wav_header(const sample_layout *layout, uint32_t sample_rate, int64_t data_bytes,
                uint8_t header[WAV_HEADER_BYTES])
{
    int64_t riff_bytes = data_bytes + WAV_HEADER_BYTES - 8;
    bool large = riff_bytes >= UINT32_MAX;
    bool sized = data_bytes >= 0 && !large;
    size_t sample_bytes = sample_layout_size(layout);
    uint8_t *at = header;
    put_tag(&at, large ? "RF64" : "RIFF");
    put_number(&at, sized ? riff_bytes : UINT32_MAX, 4);
    put_tag(&at, "WAVE");

    put_tag(&at, large ? "ds64" : "JUNK");
    put_number(&at, DS64_BYTES, 4);
    put_number(&at, large ? riff_bytes : 0, 8);
    put_number(&at, large ? data_bytes : 0, 8);
    put_number(&at, large ? (uint64_t)data_bytes / sample_bytes : 0, 8);
    put_number(&at, 0, 4);

    put_tag(&at, "fmt ");
    put_number(&at, FMT_BYTES, 4);
    put_number(&at, layout->kind == 'f' ? FORMAT_FLOAT : FORMAT_PCM, 2);
    put_number(&at, layout->channels, 2);
    put_number(&at, sample_rate, 4);
    put_number(&at, sample_rate * sample_bytes, 4);
    put_number(&at, sample_bytes, 2);
    put_number(&at, 8 * layout->bytes, 2);

    put_tag(&at, "data");
    put_number(&at, sized ? data_bytes : UINT32_MAX, 4);
}
