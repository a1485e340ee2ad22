#include "services/cli/vdes_tuning.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/radio/sample_format.h"
#include "common/radio/sigmf.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/vdes/receiver.h"

#define ASM1 "asm@161950000"
#define ASM2 "asm@162000000"
#define VDE_UPPER "ter100@161837500"

static const double MIN_HZ = 1e3, MAX_HZ = 1e11;
static const double MAX_PASSBAND = 0.49; /* of the channel's bandwidth */
static const double EDGE_RATIO = 1.15;

static const struct {
    const char *name, *meaning;
} SHORT_NAMES[] = {
    {"asm1", ASM1},
    {"asm2", ASM2},
    {"vde-upper", VDE_UPPER},
    {"vde-lower", "ter100@157237500"},
    {"all", ASM1 "," ASM2 "," VDE_UPPER},
};

/* Reads KIND or KIND@HZ. */
static bool parse_channel(char *text, vdes_tuned *tuned, sc_error *err)
{
    const char *kind = strsep(&text, "@");
    *tuned = (vdes_tuned){.channel = vdes_channel_find(kind), .frequency_hz = NAN};
    if (strcmp(kind, "sat-up") == 0 || strcmp(kind, "sat-down") == 0)
        return error_set(err, ERROR_UNPROCESSABLE, NULL,
                         "the %s receiver is not built; choose asm, ter25, ter50 or ter100", kind);
    if (!tuned->channel)
        return error_set(err, ERROR_INVALID, "channel",
                         "--channel takes asm, ter25, ter50 or ter100, each with or without @HZ, "
                         "or asm1, asm2, vde-upper, vde-lower or all, not \"%s\"",
                         kind);
    if (text && !text_to_double(text, MIN_HZ, MAX_HZ, &tuned->frequency_hz))
        return error_set(err, ERROR_INVALID, "channel",
                         "a channel's frequency is in Hz, as in " ASM1 ", not \"%s\"", text);
    snprintf(tuned->name, sizeof tuned->name, text ? "%s@%.0f" : "%s", kind, tuned->frequency_hz);
    return true;
}

/* A channel that is named twice is taken once. */
static bool add_channel(vdes_tuning *tuning, char *text, sc_error *err)
{
    vdes_tuned tuned;
    if (!parse_channel(text, &tuned, err))
        return false;
    for (size_t i = 0; i < tuning->count; i++)
        if (strcmp(tuning->channels[i].name, tuned.name) == 0)
            return true;
    if (tuning->count == CHANNELIZER_MAX_CHANNELS)
        return error_set(err, ERROR_INVALID, "channel", "--channel takes at most %d channels",
                         CHANNELIZER_MAX_CHANNELS);
    tuning->channels[tuning->count++] = tuned;
    return true;
}

static const char *meaning_of(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(SHORT_NAMES); i++)
        if (strcmp(name, SHORT_NAMES[i].name) == 0)
            return SHORT_NAMES[i].meaning;
    return NULL;
}

static bool add_list(vdes_tuning *tuning, const char *list, sc_error *err)
{
    char *copy = mem_strdup(list), *rest = copy;
    bool ok = true;
    for (char *item; ok && (item = strsep(&rest, ","));) {
        item = text_trim(item);
        const char *meaning = meaning_of(item);
        ok = meaning ? add_list(tuning, meaning, err) : add_channel(tuning, item, err);
    }
    free(copy);
    return ok;
}

bool vdes_tuning_read(const cli_call *call, vdes_tuning *tuning, sc_error *err)
{
    *tuning = (vdes_tuning){.centre_hz = NAN};
    const char *list = cli_value(call, "channel");
    if (!list)
        return error_set(err, ERROR_INVALID, "channel", "--channel is missing");
    return add_list(tuning, list, err) &&
           cli_double(call, "centre", MIN_HZ, MAX_HZ, &tuning->centre_hz, err);
}

/* The core:frequency that all of a SigMF input's captures share, or NaN. */
static double recorded_centre(const cli_call *call)
{
    const sample_format *format =
        sample_format_find(call->operands[0], cli_value(call, "format"), NULL);
    if (!format || format->container != SAMPLE_SIGMF)
        return NAN;
    char *path = sigmf_path(call->operands[0], "meta");
    json_t *meta = json_load_file(path, JSON_DECODE_INT_AS_REAL, NULL);
    json_t *captures = json_object_get(meta, "captures");
    double centre = NAN;
    for (size_t i = 0; i < json_array_size(captures); i++) {
        json_t *hz = json_object_get(json_array_get(captures, i), "core:frequency");
        if (json_is_number(hz))
            centre = i == 0 || json_number_value(hz) == centre ? json_number_value(hz) : NAN;
    }
    json_decref(meta);
    free(path);
    return centre;
}

bool vdes_tuning_place(const cli_call *call, const vdes_tuning *tuning, channelizer_band *bands,
                       sc_error *err)
{
    double centre = isnan(tuning->centre_hz) ? recorded_centre(call) : tuning->centre_hz;
    for (size_t i = 0; i < tuning->count; i++) {
        const vdes_tuned *tuned = &tuning->channels[i];
        const vdes_channel *channel = tuned->channel;
        if (!isnan(tuned->frequency_hz) && isnan(centre))
            return error_set(err, ERROR_INVALID, "centre",
                             "%s needs --centre HZ, as the input does not give one frequency",
                             tuned->name);
        double edge = channel->symbol_rate * (1 + channel->roll_off) / 2;
        double pass =
            fmin(edge + VDES_RECEIVER_MAX_OFFSET_HZ, MAX_PASSBAND * channel->bandwidth_hz);
        bands[i] = (channelizer_band){
            .offset = isnan(tuned->frequency_hz) ? 0 : tuned->frequency_hz - centre,
            .rate = vdes_receiver_sample_rate(channel->kind),
            .passband = pass,
            .stopband = EDGE_RATIO * pass,
        };
    }
    return true;
}
