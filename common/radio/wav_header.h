/* The header of a WAV file. libsndfile, which reads WAV for us, cannot write it to a pipe. */
#pragma once

#include "common/radio/sample_format.h"

enum {
    WAV_HEADER_BYTES = 80
};

/* Makes the header for `data_bytes` of samples, or for a stream of unknown length if that is
 * negative. Past 4 GB it is an RF64 header (EBU Tech 3306), of the same size. */
void wav_header(const sample_layout *layout, uint32_t sample_rate, int64_t data_bytes,
                uint8_t header[WAV_HEADER_BYTES]);
