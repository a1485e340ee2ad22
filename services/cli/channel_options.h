/* The options of `shorecast channel`. */
#pragma once

#include "common/dsp/channel.h"
#include "services/cli/cli.h"

extern const cli_option CHANNEL_OPTIONS[];

/* A number that was not given is NaN. */
typedef struct {
    channel_settings settings; /* no rate or noise yet; impulses are for a signal of power 1 */
    double snr_db;
    double bandwidth_hz;
    double level_db;
} channel_request;

/* Reads all but the options that concern files. */
bool channel_request_read(const cli_call *call, channel_request *request, sc_error *err);
