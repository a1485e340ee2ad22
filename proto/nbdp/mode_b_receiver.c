#include "proto/nbdp/mode_b_receiver.h"

#include <math.h>

#include "common/util/mem.h"
#include "proto/nbdp/printer.h"

enum {
    SEARCH_BLOCKS = 5,                 /* from one search to the next */
    FLUSH_BLOCKS = 11,                 /* bring out the first copies of the last characters */
    DOUBT = 3 * NBDP_CHANNEL_RATE / 2, /* so long without a sure pair starts a search */
    PATIENCE = 5 * NBDP_CHANNEL_RATE,  /* and so long ends the emission (4.6.6) */
    MEMORY = 60 * NBDP_CHANNEL_RATE,   /* a signal back within this keeps its case and its call */
};

static const double SAME_STATION_HZ = 25;

struct nbdp_receiver {
    nbdp_character_handler handler;
    void *context;
    double sample_rate;
    int64_t samples;
    nbdp_band *band;
    int64_t blocks;
    unsigned turn; /* of the weaker candidates */
    bool tracking;
    nbdp_tracker tracker;
    bool heard;
    nbdp_lock last; /* at the last sure pair */
    nbdp_printer printer;
};

static void on_character(void *context, char character, const nbdp_heard_pair *from)
{
    nbdp_receiver *self = context;
    double sample = from->time * self->sample_rate / NBDP_CHANNEL_RATE;
    self->handler(self->context,
                  &(nbdp_character){
                      .character = character,
                      .sample = llround(fmax(0, fmin(sample, (double)self->samples))),
                      .ebn0_db = from->ebn0_db,
                      .centre_hz = from->centre_hz,
                  });
}

static void stop_tracking(nbdp_receiver *self)
{
    nbdp_printer_break(&self->printer);
    self->tracking = false;
}

static void track(nbdp_receiver *self)
{
    nbdp_heard_pair heard;
    while (self->tracking && nbdp_tracker_next(&self->tracker, self->band, &heard)) {
        if (heard.sure) {
            self->last = self->tracker.lock;
            self->heard = true;
        }
        nbdp_printer_take(&self->printer, &heard);
    }
    if (self->tracking && self->tracker.beaten)
        stop_tracking(self);
}

/* Tells the printer what a new lock is to the one before. */
static void introduce(nbdp_receiver *self, const nbdp_lock *lock)
{
    nbdp_printer *printer = &self->printer;
    double gap = lock->time - self->last.time;
    bool same = self->heard && !lock->phasing && gap < MEMORY &&
                fabs(lock->centre_hz - self->last.centre_hz) <
                    (gap < DOUBT ? NBDP_SHIFT_HZ : SAME_STATION_HZ);
    int missed =
        (int)lround((lock->time - printer->last.time) / (NBDP_PAIR_BITS * lock->period)) - 1;
    if (same && lock->inverted == self->last.inverted)
        nbdp_printer_resume(printer, missed, lock->time);
    else if (same && printer->phasing_run >= 3 && gap < DOUBT) /* 4.5.2 */
        nbdp_printer_begin(printer, NBDP_CALLING);
    else
        nbdp_printer_begin(printer, NBDP_JOINING);
}

static bool try_centre(nbdp_receiver *self, double centre_hz)
{
    nbdp_lock lock;
    if (!nbdp_acquire(self->band, centre_hz, self->last.time, &lock))
        return false;
    if (self->tracking && nbdp_tracker_agrees(&self->tracker, &lock))
        return true;
    stop_tracking(self);
    introduce(self, &lock);
    nbdp_tracker_start(&self->tracker, &lock);
    self->tracking = true;
    self->last = lock;
    track(self);
    return true;
}

/* The strongest candidate may be some other signal, so the rest take turns. */
static void search(nbdp_receiver *self)
{
    double centres_hz[NBDP_BAND_CANDIDATES];
    int count = nbdp_band_candidates(self->band, centres_hz);
    if (count > 0 && !try_centre(self, centres_hz[0]) && count > 1)
        try_centre(self, centres_hz[1 + self->turn++ % (unsigned)(count - 1)]);
}

static double unheard_for(const nbdp_receiver *self)
{
    return (double)nbdp_band_now(self->band) - self->last.time;
}

static void on_block(void *context)
{
    nbdp_receiver *self = context;
    track(self);
    if (unheard_for(self) > DOUBT && self->printer.sure)
        nbdp_printer_hurry(&self->printer);
    if (++self->blocks % SEARCH_BLOCKS == 0 && (!self->tracking || unheard_for(self) > DOUBT))
        search(self);
    if (unheard_for(self) > PATIENCE) {
        stop_tracking(self);
        nbdp_printer_end(&self->printer);
    }
}

nbdp_receiver *nbdp_receiver_create(const nbdp_receiver_options *options,
                                    nbdp_character_handler handler, void *context, sc_error *err)
{
    nbdp_receiver *self = mem_alloc(1, sizeof *self);
    self->handler = handler;
    self->context = context;
    self->sample_rate = options->sample_rate;
    self->printer.handler = on_character;
    self->printer.context = self;
    if (!options->identity || nbdp_identity_parse(options->identity, &self->printer.identity, err))
        self->band = nbdp_band_create(options, on_block, self, err);
    if (!self->band) {
        free(self);
        return NULL;
    }
    return self;
}

void nbdp_receiver_execute(nbdp_receiver *self, const float complex *samples, size_t count)
{
    self->samples += (int64_t)count;
    nbdp_band_execute(self->band, samples, count);
}

void nbdp_receiver_flush(nbdp_receiver *self)
{
    nbdp_band_flush(self->band, FLUSH_BLOCKS);
    stop_tracking(self);
    nbdp_printer_begin(&self->printer, NBDP_JOINING);
    self->samples = self->blocks = 0;
    self->turn = 0;
    self->heard = false;
    self->last = (nbdp_lock){0};
}

void nbdp_receiver_destroy(nbdp_receiver *self)
{
    if (!self)
        return;
    nbdp_band_destroy(self->band);
    free(self);
}
