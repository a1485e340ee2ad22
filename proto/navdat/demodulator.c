/* The search slides along the stream. Its best sighting within a symbol's length becomes a lead,
 * and the search waits there until the whole frame has arrived and been tried. Each frame is
 * synchronised from its own pilots; the one before only adds a lead where the next should be. */
#include "proto/navdat/demodulator.h"

#include <math.h>
#include <string.h>

#include "common/util/mem.h"
#include "proto/navdat/phy/receiver.h"
#include "proto/navdat/phy/search.h"

enum {
    FRAME = NAVDAT_FRAME_SAMPLES,
    SYMBOL = NAVDAT_SYMBOL_SAMPLES,
    HISTORY = 4 * SYMBOL, /* kept from before the search's window */
    CAPACITY = HISTORY + 2 * FRAME,
    SETTLE = SYMBOL, /* how far past a lead the search looks for a better one */
    SAME_FRAME = SYMBOL / 2,
};

#define SURE_MARGIN 20.0f /* a sync symbol this clear is reported even if nothing else is read */
#define MAX_LEVEL 1e12f   /* powers would overflow beyond these two */
#define MIN_LEVEL 1e-15f
#define CLOCK_VARIANCE (100e-6 * 100e-6)
#define CLOCK_WANDER (5e-6 * 5e-6) /* from one frame to the next */

/* A place where the search saw a sync symbol. */
typedef struct {
    bool present;
    int64_t window;
    int best; /* bandwidth */
    navdat_sighting sightings[NAVDAT_BANDWIDTHS];
} lead;

/* Where the frame after the last one should be. */
typedef struct {
    bool present;
    int64_t start;
    navdat_bandwidth bandwidth;
    navdat_lock lock;
} forecast;

struct navdat_demodulator {
    navdat_reception_handler handler;
    void *context;
    navdat_cell_map layouts[NAVDAT_BANDWIDTHS];
    navdat_receiver *receivers[NAVDAT_BANDWIDTHS];
    navdat_search *search;
    int overrun; /* samples that a receiver may read past the end of a frame */

    int64_t first; /* the number of samples[0] in the stream */
    int64_t end;   /* and of the sample after the last */
    int64_t scan;  /* where the search's next window starts */
    lead lead;
    forecast next;
    float complex samples[CAPACITY];
};

/* Starts afresh at a sample, as if silence had come before it. */
static void restart(navdat_demodulator *self, int64_t sample)
{
    self->end = sample;
    self->scan = sample - NAVDAT_SEARCH_HOP;
    self->first = self->scan - HISTORY;
    self->lead.present = self->next.present = false;
    memset(self->samples, 0, (self->end - self->first) * sizeof *self->samples);
}

navdat_demodulator *navdat_demodulator_create(navdat_reception_handler handler, void *context)
{
    const navdat_profile *profile = &NAVDAT_EDITION_1;
    navdat_demodulator *self = mem_alloc(1, sizeof *self);
    self->handler = handler;
    self->context = context;
    for (int b = 0; b < NAVDAT_BANDWIDTHS; b++) {
        navdat_cell_map_init(&self->layouts[b], profile, b);
        self->receivers[b] = navdat_receiver_create(&self->layouts[b]);
    }
    self->search = navdat_search_create(self->layouts);
    self->overrun = profile->guard * 5 / 2;
    restart(self, 0);
    return self;
}

static int64_t lead_start(const lead *found)
{
    return found->window + found->sightings[found->best].start;
}

static void search_window(navdat_demodulator *self)
{
    lead found = {.present = true, .window = self->scan};
    navdat_search_execute(self->search, self->samples + (self->scan - self->first),
                          found.sightings);
    self->scan += NAVDAT_SEARCH_HOP;
    for (int b = 0; b < NAVDAT_BANDWIDTHS; b++)
        if (found.sightings[b].margin > found.sightings[found.best].margin)
            found.best = b;
    float to_beat = self->lead.present ? self->lead.sightings[self->lead.best].margin : 0;
    if (found.sightings[found.best].margin > to_beat)
        self->lead = found;
}

/* Hands over a reception and moves on. A frame that failed may have been cut short by another, so
 * only a decoded one is skipped whole. */
static void report(navdat_demodulator *self, navdat_reception *reception, const navdat_lock *lock)
{
    int64_t start = self->first + llround(lock->start);
    if (reception->signalled) {
        self->next = (forecast){true, start + llround(FRAME * (1 + lock->stretch)),
                                reception->frame.mode.bandwidth, *lock};
        self->next.lock.stretch_variance += CLOCK_WANDER;
    } else if (self->next.start < start + SAME_FRAME) {
        self->next.present = false;
    }
    int64_t resume = start + (reception->decoded ? FRAME - NAVDAT_SEARCH_HOP : SYMBOL);
    if (resume > self->scan)
        self->scan = resume;
    if (self->lead.present && lead_start(&self->lead) < resume)
        self->lead.present = false;

    reception->start_sample += self->first;
    if (reception->start_sample < 0)
        reception->start_sample = 0;
    self->handler(self->context, reception);
}

static bool receive(navdat_demodulator *self, navdat_bandwidth bandwidth, int64_t start,
                    navdat_lock *lock, navdat_reception *reception)
{
    lock->start = start - self->first;
    return navdat_receiver_execute(self->receivers[bandwidth], self->samples, lock, reception);
}

static bool receive_sighting(navdat_demodulator *self, navdat_bandwidth bandwidth,
                             navdat_lock *lock, navdat_reception *reception)
{
    const navdat_sighting *sighting = &self->lead.sightings[bandwidth];
    int64_t start = self->lead.window + sighting->start;
    bool follows = self->next.present && llabs(start - self->next.start) < SAME_FRAME / 4;
    *lock = follows ? self->next.lock : (navdat_lock){.stretch_variance = CLOCK_VARIANCE};
    lock->offset_hz = sighting->offset_hz;
    return sighting->margin > 0 && receive(self, bandwidth, start, lock, reception);
}

/* A narrow sync symbol is the centre of a wide one, so the other bandwidths get a turn too. */
static void follow_lead(navdat_demodulator *self)
{
    int best = self->lead.best;
    navdat_reception reception, other;
    navdat_lock lock, other_lock;
    self->lead.present = false;
    bool found = receive_sighting(self, best, &lock, &reception);
    for (int b = 0; b < NAVDAT_BANDWIDTHS && !(found && reception.signalled); b++)
        if (b != best && receive_sighting(self, b, &other_lock, &other) && other.signalled) {
            report(self, &other, &other_lock);
            return;
        }
    if (found && (reception.signalled || self->lead.sightings[best].margin > SURE_MARGIN))
        report(self, &reception, &lock);
}

static void follow_forecast(navdat_demodulator *self)
{
    navdat_reception reception;
    navdat_lock lock = self->next.lock;
    self->next.present = false;
    if (receive(self, self->next.bandwidth, self->next.start, &lock, &reception) &&
        reception.signalled)
        report(self, &reception, &lock);
}

/* The first sample after those that a lead needs, at whichever bandwidth. */
static int64_t lead_end(const navdat_demodulator *self)
{
    int latest = self->lead.sightings[self->lead.best].start;
    for (int b = 0; b < NAVDAT_BANDWIDTHS; b++)
        if (self->lead.sightings[b].margin > 0 && self->lead.sightings[b].start > latest)
            latest = self->lead.sightings[b].start;
    return self->lead.window + latest + FRAME + self->overrun;
}

/* Does the next piece of work. False if that must wait for more samples. */
static bool step(navdat_demodulator *self)
{
    bool forecast_due = self->next.present && self->scan > self->next.start + SETTLE;
    bool lead_first = self->lead.present &&
                      (forecast_due ? lead_start(&self->lead) < self->next.start + SAME_FRAME
                                    : self->scan > lead_start(&self->lead) + SETTLE);
    if (lead_first) {
        if (self->end < lead_end(self))
            return false;
        follow_lead(self);
    } else if (forecast_due) {
        if (self->end < self->next.start + FRAME + self->overrun)
            return false;
        follow_forecast(self);
    } else {
        if (self->end < self->scan + SYMBOL)
            return false;
        search_window(self);
    }
    return true;
}

static float complex sanitise(float complex sample)
{
    float size = fabsf(crealf(sample)) + fabsf(cimagf(sample));
    return size > MIN_LEVEL && size < MAX_LEVEL ? sample : 0;
}

void navdat_demodulator_execute(navdat_demodulator *demodulator, const float complex *samples,
                                size_t count)
{
    navdat_demodulator *self = demodulator;
    while (count > 0) {
        if (self->end - self->first == CAPACITY) {
            int64_t keep = self->scan - HISTORY;
            memmove(self->samples, self->samples + (keep - self->first),
                    (self->end - keep) * sizeof *samples);
            self->first = keep;
        }
        size_t held = self->end - self->first;
        size_t taken = count < CAPACITY - held ? count : CAPACITY - held;
        for (size_t i = 0; i < taken; i++)
            self->samples[held + i] = sanitise(samples[i]);
        self->end += taken;
        samples += taken;
        count -= taken;
        while (step(self))
            continue;
    }
}

void navdat_demodulator_flush(navdat_demodulator *demodulator)
{
    /* Enough silence to finish a whole frame whose echo was cut off, but not a cut frame. */
    const float complex silence = 0;
    int64_t end = demodulator->end;
    for (int i = 0; i < demodulator->overrun + demodulator->layouts->profile->guard; i++)
        navdat_demodulator_execute(demodulator, &silence, 1);
    /* A stray sighting may still stand in the way of the last frame. */
    while (demodulator->lead.present) {
        demodulator->lead.present = false;
        while (step(demodulator))
            continue;
    }
    restart(demodulator, end);
}

void navdat_demodulator_reset(navdat_demodulator *demodulator)
{
    restart(demodulator, 0);
}

void navdat_demodulator_destroy(navdat_demodulator *demodulator)
{
    if (!demodulator)
        return;
    for (int b = 0; b < NAVDAT_BANDWIDTHS; b++)
        navdat_receiver_destroy(demodulator->receivers[b]);
    navdat_search_destroy(demodulator->search);
    free(demodulator);
}
