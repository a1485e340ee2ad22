#include "services/cli/channel_options.h"

#include <math.h>
#include <string.h>

#include "common/util/mem.h"
#include "common/util/text.h"
#include "services/cli/samples.h"

const cli_option CHANNEL_OPTIONS[] = {
    {"output", 'o', "OUT", "where the samples go; - is standard output"},
    {"snr", 0, "DB", "add white noise at this SNR (default: none)"},
    {"bandwidth", 0, "HZ", "the band that the SNR is for (default: measured)"},
    {"level", 0, "DBFS", "the signal's power (default: measured)"},
    {"offset", 0, "HZ", "carrier offset"},
    {"ppm", 0, "PPM", "error of the receiver's sample clock"},
    {"preset", 0, "NAME", "awgn (default), echo, good, moderate, poor, night, storm, rice"},
    {"rice-k", 0, "DB", "Rice fading: the steady ray over the scattered part (default 10)"},
    {"doppler", 0, "HZ", "Rice fading: the greatest Doppler shift (default 3)"},
    {"path", 0, "LIST", "up to 8 of DELAY_MS:GAIN_DB[:SPREAD_HZ[:SHIFT_HZ]], with commas"},
    {"impulse-rate", 0, "N", "noise bursts a second (default with the next two: 10)"},
    {"impulse-length", 0, "MS", "length of each burst (default 0.5)"},
    {"impulse-level", 0, "DB", "power of a burst over the signal's (default 20)"},
    {"seed", 0, "N", "the same seed gives the same bytes (default 1)"},
    SAMPLES_FORMAT_OPTION,
    SAMPLES_RATE_OPTION,
    {0},
};

static bool parse_path(char *text, channel_path *path)
{
    double fields[4] = {0};
    size_t count = 0;
    for (char *field; (field = strsep(&text, ":")); count++)
        if (count == COUNT_OF(fields) ||
            !text_to_double(text_trim(field), -1e9, 1e9, &fields[count]))
            return false;
    *path = (channel_path){
        .delay_s = fields[0] / 1e3,
        .gain_db = fields[1],
        .spread_hz = fields[2],
        .shift_hz = fields[3],
    };
    return count >= 2;
}

static bool read_paths(const cli_call *call, channel_settings *settings, sc_error *err)
{
    const char *list = cli_value(call, "path");
    if (!list)
        return true;
    char *copy = mem_strdup(list), *rest = copy;
    bool ok = true;
    settings->path_count = 0;
    for (char *item; ok && (item = strsep(&rest, ","));)
        ok = settings->path_count < CHANNEL_MAX_PATHS &&
             parse_path(item, &settings->paths[settings->path_count++]);
    free(copy);
    return ok || error_set(err, ERROR_INVALID, "path",
                           "--path takes up to %d of DELAY_MS:GAIN_DB[:SPREAD_HZ[:SHIFT_HZ]], "
                           "such as 0:0,2:-6:0.5, not \"%s\"",
                           CHANNEL_MAX_PATHS, list);
}

/* Either option turns Rice fading on. */
static bool read_rice(const cli_call *call, channel_settings *settings, sc_error *err)
{
    if (!cli_value(call, "rice-k") && !cli_value(call, "doppler"))
        return true;
    if (cli_value(call, "path") ||
        (settings->path_count && strcmp(cli_value(call, "preset"), "rice") != 0))
        return error_set(err, ERROR_INVALID, "rice-k",
                         "--rice-k and --doppler cannot go with --path or another preset's paths");
    double k_db = CHANNEL_RICE_K_DB, doppler_hz = CHANNEL_RICE_DOPPLER_HZ;
    bool ok = cli_double(call, "rice-k", -100, 100, &k_db, err) &&
              cli_double(call, "doppler", 0.001, 1e4, &doppler_hz, err);
    channel_rice(settings, k_db, doppler_hz);
    return ok;
}

/* What is not given is as in the storm preset. */
static bool read_impulses(const cli_call *call, channel_impulses *impulses, sc_error *err)
{
    if (!cli_value(call, "impulse-rate") && !cli_value(call, "impulse-length") &&
        !cli_value(call, "impulse-level"))
        return true;
    channel_settings storm = {0};
    channel_preset(&storm, "storm", 1, NULL);
    double rate = storm.impulses.rate_hz, length_ms = storm.impulses.length_s * 1e3;
    double level_db = 10 * log10(storm.impulses.power);
    bool ok = cli_double(call, "impulse-rate", 0, 1e5, &rate, err) &&
              cli_double(call, "impulse-length", 0, 1e4, &length_ms, err) &&
              cli_double(call, "impulse-level", -100, 100, &level_db, err);
    *impulses = (channel_impulses){rate, length_ms / 1e3, pow(10, level_db / 10)};
    return ok;
}

bool channel_request_read(const cli_call *call, channel_request *request, sc_error *err)
{
    *request = (channel_request){.snr_db = NAN, .bandwidth_hz = NAN, .level_db = NAN};
    channel_settings *settings = &request->settings;
    const char *preset = cli_value(call, "preset");
    int64_t seed = 1;
    bool ok =
        cli_double(call, "snr", -100, 200, &request->snr_db, err) &&
        cli_double(call, "bandwidth", 50, SAMPLE_FILE_MAX_RATE, &request->bandwidth_hz, err) &&
        cli_double(call, "level", -200, 200, &request->level_db, err) &&
        cli_double(call, "offset", -5e7, 5e7, &settings->offset_hz, err) &&
        cli_double(call, "ppm", -1e5, 1e5, &settings->clock_ppm, err) &&
        cli_int(call, "seed", 0, INT64_MAX, &seed, err) &&
        channel_preset(settings, preset ? preset : "awgn", 1, err) &&
        read_rice(call, settings, err) && read_paths(call, settings, err) &&
        read_impulses(call, &settings->impulses, err);
    settings->seed = (uint64_t)seed;
    return ok;
}
