#include "services/monitor/scope.h"

#include <math.h>
#include <string.h>

#include "common/dsp/periodogram.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/bus/navdat_frame.h"

#define SPECTRUM_LIFE (2 * NS_PER_S)

enum {
    SEGMENT = 640,          /* bins of 75 Hz */
    SEGMENTS_AVERAGED = 15, /* five spectra a second */
    BINS = 241,             /* 9 kHz either side of the centre */
    SPECTRA = 6,
};

struct signal_scope {
    periodogram *analyser;
    float complex segment[SEGMENT];
    size_t filled;
    int averaged;
    float sum[BINS];
    struct {
        int64_t time;
        float power[BINS];
    } spectra[SPECTRA]; /* oldest first */
    navdat_reception frame;
    int64_t frame_at;
};

signal_scope *scope_create(void)
{
    signal_scope *self = mem_alloc(1, sizeof *self);
    self->analyser = periodogram_create(SEGMENT);
    return self;
}

static void take_segment(signal_scope *self, int64_t time)
{
    float power[SEGMENT];
    periodogram_execute(self->analyser, self->segment, power);
    for (int bin = 0; bin < BINS; bin++)
        self->sum[bin] += power[SEGMENT / 2 - BINS / 2 + bin] / SEGMENTS_AVERAGED;
    if (++self->averaged < SEGMENTS_AVERAGED)
        return;
    memmove(self->spectra, self->spectra + 1, (SPECTRA - 1) * sizeof *self->spectra);
    self->spectra[SPECTRA - 1].time = time;
    memcpy(self->spectra[SPECTRA - 1].power, self->sum, sizeof self->sum);
    memset(self->sum, 0, sizeof self->sum);
    self->averaged = 0;
}

void scope_take_samples(signal_scope *self, const float complex *samples, size_t count,
                        int64_t time)
{
    for (size_t i = 0; i < count; i++) {
        self->segment[self->filled++] = samples[i];
        if (self->filled == SEGMENT) {
            take_segment(self, time + (int64_t)i * NS_PER_S / NAVDAT_SAMPLE_RATE);
            self->filled = 0;
        }
    }
}

void scope_take_frame(signal_scope *self, const navdat_reception *frame, int64_t time)
{
    if (frame->signalled) {
        self->frame = *frame;
        self->frame_at = time;
    }
}

/* A silent or broken input must still give a number. */
static json_t *number_or(double value, int places, double fallback)
{
    return json_rounded(isfinite(value) ? value : fallback, places);
}

static json_t *constellation_view(const signal_scope *self)
{
    if (!self->frame_at)
        return json_null();
    json_t *points = json_array();
    for (int i = 0; i < self->frame.cell_count; i++)
        json_array_append_new(points,
                              json_pack("[o, o]", number_or(crealf(self->frame.cells[i]), 3, 0),
                                        number_or(cimagf(self->frame.cells[i]), 3, 0)));
    return json_pack("{s:o, s:o, s:o}", "time", json_time(self->frame_at), "mode",
                     bus_navdat_mode_view(self->frame.frame.mode), "points", points);
}

bool scope_get(void *context, request *asked, sc_error *err)
{
    (void)err;
    const signal_scope *self = context;
    json_t *spectra = json_array();
    for (int i = 0; i < SPECTRA; i++) {
        if (llabs(asked->now - self->spectra[i].time) > SPECTRUM_LIFE)
            continue;
        json_t *levels = json_array();
        for (int bin = 0; bin < BINS; bin++)
            json_array_append_new(levels,
                                  number_or(10 * log10f(self->spectra[i].power[bin]), 1, -200));
        json_array_append_new(spectra, json_pack("{s:o, s:o}", "time",
                                                 json_time(self->spectra[i].time), "db", levels));
    }
    /* The last frame stays on show between sendings, but not once the samples have stopped. */
    json_t *constellation = json_array_size(spectra) ? constellation_view(self) : json_null();
    int step = NAVDAT_SAMPLE_RATE / SEGMENT;
    return envelope_set_body(asked->reply, json_pack("{s:i, s:i, s:o, s:o}", "from_hz",
                                                     -(BINS / 2) * step, "step_hz", step, "spectra",
                                                     spectra, "constellation", constellation));
}

void scope_destroy(signal_scope *self)
{
    if (self)
        periodogram_destroy(self->analyser);
    free(self);
}
