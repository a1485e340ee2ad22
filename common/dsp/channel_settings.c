/* The presets and the limits of channel_settings. */
#include <math.h>
#include <string.h>

#include "common/dsp/channel.h"
#include "common/dsp/fading.h"
#include "common/util/buffer.h"
#include "common/util/mem.h"

#define MAX_POWER 1e30 /* leaves room in a float for the square of a sample */

typedef struct {
    const char *name;
    channel_path late;      /* the second path, against the first; none if it has no delay */
    double first_spread_hz; /* of the first path */
    channel_impulses impulses;
    bool rice;
} preset;

static const preset PRESETS[] = {
    {.name = "awgn"},
    {.name = "echo", .late = {.delay_s = 2e-3}},
    /* ITU-R F.520; the same as F.1487's quiet, moderate and disturbed mid-latitude channels */
    {.name = "good", .first_spread_hz = 0.1, .late = {.delay_s = 0.5e-3, .spread_hz = 0.1}},
    {.name = "moderate", .first_spread_hz = 0.5, .late = {.delay_s = 1e-3, .spread_hz = 0.5}},
    {.name = "poor", .first_spread_hz = 1, .late = {.delay_s = 2e-3, .spread_hz = 1}},
    {.name = "night", .late = {.delay_s = 1e-3, .gain_db = -6, .spread_hz = 0.1}},
    {.name = "storm", .impulses = {.rate_hz = 10, .length_s = 0.5e-3, .power = 100}},
    {.name = "rice", .rice = true},
};

void channel_rice(channel_settings *settings, double k_db, double doppler_hz)
{
    double total_db = 10 * log10(1 + pow(10, k_db / 10));
    settings->path_count = 2;
    settings->paths[0] = (channel_path){.gain_db = k_db - total_db};
    settings->paths[1] = (channel_path){.gain_db = -total_db, .spread_hz = M_SQRT2 * doppler_hz};
}

static void apply_preset(channel_settings *settings, const preset *chosen, double signal_power)
{
    settings->impulses = chosen->impulses;
    settings->impulses.power *= signal_power;
    settings->path_count = 0;
    if (chosen->rice)
        channel_rice(settings, CHANNEL_RICE_K_DB, CHANNEL_RICE_DOPPLER_HZ);
    if (chosen->late.delay_s == 0)
        return;
    double total_db = 10 * log10(1 + pow(10, chosen->late.gain_db / 10));
    settings->path_count = 2;
    settings->paths[0] = (channel_path){.gain_db = -total_db, .spread_hz = chosen->first_spread_hz};
    settings->paths[1] = chosen->late;
    settings->paths[1].gain_db -= total_db;
}

bool channel_preset(channel_settings *settings, const char *name, double signal_power,
                    sc_error *err)
{
    for (size_t i = 0; i < COUNT_OF(PRESETS); i++) {
        if (strcmp(name, PRESETS[i].name) == 0) {
            apply_preset(settings, &PRESETS[i], signal_power);
            return true;
        }
    }
    buffer names = {0};
    for (size_t i = 0; i < COUNT_OF(PRESETS); i++)
        buffer_printf(&names, "%s%s", i ? ", " : "", PRESETS[i].name);
    error_fill(err, ERROR_INVALID, "preset", "there is no preset \"%s\"; choose from %s", name,
               buffer_text(&names));
    buffer_free(&names);
    return false;
}

double channel_noise_power(double signal_power, double snr_db, double bandwidth_hz,
                           double sample_rate)
{
    return signal_power * pow(10, -snr_db / 10) * sample_rate / bandwidth_hz;
}

static bool within(const char *what, double value, double min, double max, sc_error *err)
{
    if (value >= min && value <= max)
        return true;
    return error_set(err, ERROR_INVALID, NULL, "%s must be from %g to %g, not %g", what, min, max,
                     value);
}

static bool path_check(const channel_path *path, double rate, sc_error *err)
{
    return within("a path's delay in ms", path->delay_s * 1e3, 0, 100, err) &&
           within("a path's gain in dB", path->gain_db, -200, 100, err) &&
           within("a path's Doppler shift in Hz", path->shift_hz, -rate / 2, rate / 2, err) &&
           (path->spread_hz == 0 ||
            within("a path's Doppler spread in Hz", path->spread_hz, FADING_MIN_SPREAD * rate,
                   FADING_MAX_SPREAD * rate, err));
}

bool channel_settings_check(const channel_settings *settings, sc_error *err)
{
    double rate = settings->sample_rate;
    const channel_impulses *impulses = &settings->impulses;
    bool ok = within("the sample rate in Hz", rate, 1, 1e8, err) &&
              within("the noise power", settings->noise_power, 0, MAX_POWER, err) &&
              within("the carrier offset in Hz", settings->offset_hz, -rate / 2, rate / 2, err) &&
              within("the clock error in ppm", settings->clock_ppm, -1e5, 1e5, err) &&
              within("the number of impulses a second", impulses->rate_hz, 0, rate, err) &&
              within("an impulse's length in ms", impulses->length_s * 1e3, 0, 1e4, err) &&
              within("an impulse's power", impulses->power, 0, MAX_POWER, err) &&
              within("the number of paths", settings->path_count, 0, CHANNEL_MAX_PATHS, err);
    for (size_t i = 0; ok && i < settings->path_count; i++)
        ok = path_check(&settings->paths[i], rate, err);
    return ok;
}
