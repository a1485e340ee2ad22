#include "proto/nbdp/tracker.h"

#include <math.h>

enum {
    LEAD_BITS = 4 * NBDP_PAIR_BITS, /* read before the first pair ends */
    END_PAIRS = 6,
    PAIR_SPAN = NBDP_PAIR_BITS * 9 + NBDP_BIT_SPAN,
};

static const float PRESENT = 12, TOLL = 0.5f;
static const float RIVAL_TOLL = 1, RIVAL_DOUBT = 3, RIVAL_WINS = 18;
static const double RETUNE_HZ = 40, SAME_HZ = 15;

void nbdp_tracker_start(nbdp_tracker *self, const nbdp_lock *lock)
{
    *self = (nbdp_tracker){
        .lock = *lock,
        .channel_hz = lock->centre_hz,
        .clock = {.time = lock->time - LEAD_BITS * lock->period,
                  .period = lock->period,
                  .coast_bits = LEAD_BITS},
        .soft = {.use_phase = true},
    };
}

/* Returns the lead of the best rival. */
static float watch_rivals(nbdp_tracker *self, int place, const nbdp_pair pairs[2])
{
    float lead = 0;
    for (int inverted = 0; inverted < 2; inverted++) {
        float *rival = &self->rivals[place][inverted];
        *rival = fmaxf(0, *rival + pairs[inverted].evidence - fmaxf(self->last_evidence, 0) -
                              RIVAL_TOLL);
    }
    for (int i = 0; i < NBDP_PAIR_BITS; i++)
        lead = fmaxf(lead, fmaxf(self->rivals[i][0], self->rivals[i][1]));
    return lead;
}

static void judge(nbdp_tracker *self, const nbdp_pair pairs[2], nbdp_heard_pair *out)
{
    const nbdp_pair *pair = &pairs[self->lock.inverted];
    self->last_evidence = pair->evidence;
    self->presence = fmaxf(0, fminf(PRESENT, self->presence + pair->evidence - TOLL));
    float lead = watch_rivals(self, 0, pairs);
    bool alpha = nbdp_meaning_signal(pair->best) == NBDP_ALPHA;
    self->beaten = lead > RIVAL_WINS || (self->alphas >= END_PAIRS && !alpha);
    self->alphas = alpha ? self->alphas + 1 : 0;
    self->lock.time = self->ends[(self->framer.bits - 1) % NBDP_SOFT_RING];
    self->lock.period = self->clock.period;
    self->lock.centre_hz = self->channel_hz + self->clock.offset_hz;
    *out = (nbdp_heard_pair){
        .pair = *pair,
        .time = self->lock.time,
        .ebn0_db = nbdp_bit_clock_ebn0_db(&self->clock),
        .centre_hz = (float)self->lock.centre_hz,
        .sure = self->presence >= PRESENT && lead < RIVAL_DOUBT && !self->beaten,
    };
}

/* Returns whether the bit completed a pair. */
static bool take_bit(nbdp_tracker *self, nbdp_bit bit, nbdp_heard_pair *out)
{
    self->ends[(self->clock.bits - 1) % NBDP_SOFT_RING] = self->clock.time;
    float odds = nbdp_soft_bits_execute(&self->soft, bit);
    if (self->clock.bits <= NBDP_SOFT_DELAY)
        return false;
    nbdp_pair pairs[2];
    nbdp_framer_execute(&self->framer, odds, pairs);
    if (self->framer.bits < LEAD_BITS)
        return false;
    int place = (int)(self->framer.bits % NBDP_PAIR_BITS);
    if (place)
        watch_rivals(self, place, pairs);
    else
        judge(self, pairs, out);
    return place == 0;
}

bool nbdp_tracker_next(nbdp_tracker *self, const nbdp_band *band, nbdp_heard_pair *out)
{
    while (!self->beaten) {
        if (fabs(self->clock.offset_hz) > RETUNE_HZ) {
            self->channel_hz += self->clock.offset_hz;
            self->clock.offset_hz = 0;
        }
        int64_t first = (int64_t)floor(self->clock.time) - NBDP_BIT_MARGIN;
        if (first + PAIR_SPAN > nbdp_band_now(band))
            return false;
        float complex channel[PAIR_SPAN];
        nbdp_band_extract(band, self->channel_hz, first, PAIR_SPAN, channel);
        for (int i = 0; i < NBDP_PAIR_BITS; i++)
            if (take_bit(self, nbdp_bit_clock_track(&self->clock, channel, first), out))
                return true;
    }
    return false;
}

bool nbdp_tracker_agrees(const nbdp_tracker *self, const nbdp_lock *lock)
{
    double bits = remainder((self->lock.time - lock->time) / lock->period, NBDP_PAIR_BITS);
    return fabs(bits) < 0.2 && lock->inverted == self->lock.inverted &&
           fabs(lock->centre_hz - self->lock.centre_hz) < SAME_HZ;
}
