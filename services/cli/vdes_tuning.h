/* Which channels `shorecast vdes rx` listens to, and where they lie in the capture. */
#pragma once

#include "common/dsp/channelizer.h"
#include "proto/vdes/link.h"
#include "services/cli/cli.h"

typedef struct {
    const vdes_channel *channel;
    double frequency_hz; /* NaN for one at the capture's centre */
    char name[32];       /* such as asm or asm@161950000 */
} vdes_tuned;

typedef struct {
    vdes_tuned channels[CHANNELIZER_MAX_CHANNELS];
    size_t count;
    double centre_hz; /* NaN if it was not given */
} vdes_tuning;

/* Reads --channel and --centre. */
bool vdes_tuning_read(const cli_call *call, vdes_tuning *tuning, sc_error *err);

/* Fills a band for each channel. Without --centre, a SigMF input's own frequency is used. */
bool vdes_tuning_place(const cli_call *call, const vdes_tuning *tuning, channelizer_band *bands,
                       sc_error *err);
