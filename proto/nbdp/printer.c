#include "proto/nbdp/printer.h"

#include <string.h>

enum {
    LOOK_AHEAD = 10,
    CALL_PAIRS = 2 * (NBDP_LONG_IDENTITY + 1), /* hold two betas of any call */
};

static const float CERTAIN = 0.9999f, SOLID = 16;

static uint8_t signal_of(const nbdp_heard_pair *heard)
{
    return nbdp_meaning_signal(heard->pair.best);
}

static bool is_clear(const nbdp_heard_pair *heard)
{
    return heard->pair.evidence > 2;
}

/* A guess from less than one whole copy must be the safer. */
static bool is_safe(const nbdp_pair *pair, nbdp_verdict verdict)
{
    return verdict.chance >= (pair->evidence > 1 ? 0.65f : 0.9f);
}

static bool is_in_call(uint8_t signal)
{
    return signal == NBDP_BETA || nbdp_identity_signal_number(signal) >= 0;
}

static void print(nbdp_printer *self, char character)
{
    if (self->state != NBDP_COLLECTIVE && self->state != NBDP_SELECTED)
        return;
    self->printing = true;
    self->handler(self->context, character, &self->last);
}

void nbdp_printer_end(nbdp_printer *self)
{
    if (self->printing)
        self->handler(self->context, 0, &self->last);
    self->printing = false;
}

static void drop(nbdp_printer *self, int count)
{
    self->last = self->queue[count - 1];
    self->sure -= count;
    self->count -= count;
    memmove(self->queue, self->queue + count, (size_t)self->count * sizeof *self->queue);
}

/* Outside an emission, a pair or two that fit are most likely the edge of some signal or noise.
 * This drops them, and returns whether the queue now starts with phasing or a solid run of traffic.
 */
static bool find_start(nbdp_printer *self)
{
    float evidence = 0;
    for (int i = 0; i < self->sure;) {
        const nbdp_heard_pair *heard = &self->queue[i];
        if (heard->pair.best == NBDP_PHASING && is_clear(heard)) {
            if (i > 0)
                drop(self, i);
            return true;
        }
        evidence += heard->pair.evidence;
        i++;
        if ((i == 1 && !is_clear(heard)) || evidence < 0 || signal_of(heard) == NBDP_ALPHA) {
            drop(self, i);
            evidence = 0;
            i = 0;
        } else if (evidence > SOLID) {
            return true;
        }
    }
    return false;
}

/* Without its phasing, a selective call looks like collective traffic with the tones swapped. Only
 * its betas, after every four or seven signals, give it away. Returns false until it can tell. */
static bool settle_joining(nbdp_printer *self, bool last_chance)
{
    int beta = -CALL_PAIRS, i = 0;
    for (; i < self->sure && i < CALL_PAIRS; i++) {
        uint8_t signal = signal_of(&self->queue[i]);
        if (!is_in_call(signal) && signal != NBDP_BLANK && self->queue[i].pair.evidence > 4)
            break;
        if (signal != NBDP_BETA)
            continue;
        if (i - beta == NBDP_SHORT_IDENTITY + 1 || i - beta == NBDP_LONG_IDENTITY + 1) {
            self->state = NBDP_CALLING;
            return true;
        }
        beta = i;
    }
    if (i == self->sure && i < CALL_PAIRS && !last_chance)
        return false;
    self->state = NBDP_COLLECTIVE;
    return true;
}

/* 4.5.4: one whole sequence selects the station. */
static bool was_called(const nbdp_printer *self)
{
    const uint8_t *end = self->recent + sizeof self->recent - 1,
                  *start = end - self->identity.count;
    return self->identity.count && *end == NBDP_BETA && start[-1] == NBDP_BETA &&
           memcmp(start, self->identity.signals, self->identity.count) == 0;
}

static void follow_procedure(nbdp_printer *self)
{
    uint8_t signal = signal_of(&self->last), before = self->recent[sizeof self->recent - 1];
    bool clear = is_clear(&self->last);
    memmove(self->recent, self->recent + 1, sizeof self->recent - 1);
    self->recent[sizeof self->recent - 1] = clear ? signal : 0;
    if (self->last.pair.best == NBDP_PHASING)
        self->phasing_run++;
    else if (clear)
        self->phasing_run = 0;

    if (clear && signal == NBDP_ALPHA && before == NBDP_ALPHA) { /* 4.6.7.2 */
        nbdp_printer_end(self);
        self->state = NBDP_JOINING;
    } else if (self->phasing_run >= 3) {
        self->state = NBDP_COLLECTIVE;
    } else if (self->state == NBDP_CALLING && was_called(self)) {
        self->state = NBDP_CALLED;
    } else if (self->state == NBDP_CALLED && clear && !is_in_call(signal)) {
        self->state = NBDP_SELECTED;
    }
}

/* Whether the first pair lies in a stretch with no sign of the signal, where one copy that seems
 * good is as likely to be noise. */
static bool is_adrift(const nbdp_printer *self)
{
    float own = self->queue[0].pair.evidence, after = 0;
    for (int i = 1; i < 4 && i < self->count; i++)
        after += self->queue[i].pair.evidence;
    return own < 0 && self->last.pair.evidence < 0 && after < -6;
}

/* Deals with the first pair in the queue; false if it must wait. */
static bool release(nbdp_printer *self, bool last_chance)
{
    if (self->state == NBDP_JOINING && !(find_start(self) && settle_joining(self, last_chance))) {
        if (last_chance && self->sure)
            drop(self, self->sure);
        return false;
    }
    const nbdp_pair *pairs[LOOK_AHEAD + 1];
    for (int i = 0; i < self->sure && i <= LOOK_AHEAD; i++)
        pairs[i] = &self->queue[i].pair;
    const nbdp_pair *first = &self->queue[0].pair;
    nbdp_verdict verdict = nbdp_shift_model_decide(&self->shift, &first, 1);
    if (verdict.chance < CERTAIN) {
        if (self->sure <= LOOK_AHEAD && !last_chance)
            return false;
        verdict = nbdp_shift_model_decide(&self->shift, pairs,
                                          self->sure > LOOK_AHEAD ? LOOK_AHEAD + 1 : self->sure);
    }
    if (!is_safe(first, verdict) || first->conflict || is_adrift(self)) /* 4.6.5 */
        verdict.character = '*';
    nbdp_shift_model_advance(&self->shift, first);
    drop(self, 1);
    follow_procedure(self);
    if (verdict.character)
        print(self, verdict.character);
    return true;
}

void nbdp_printer_take(nbdp_printer *self, const nbdp_heard_pair *heard)
{
    if (self->count == NBDP_PRINTER_QUEUE) {
        self->sure += !self->sure;
        release(self, true);
    }
    self->queue[self->count++] = *heard;
    if (heard->sure)
        self->sure = self->count;
    while (self->sure && release(self, false))
        continue;
}

static bool is_lost(const nbdp_printer *self, const nbdp_heard_pair *heard)
{
    const nbdp_pair *pair = &heard->pair;
    return !is_clear(heard) && !is_safe(pair, nbdp_shift_model_decide(&self->shift, &pair, 1));
}

/* What is lost at the very end may be no more than the noise after the signal. */
void nbdp_printer_hurry(nbdp_printer *self)
{
    while (self->sure && is_lost(self, &self->queue[self->sure - 1]))
        self->sure--;
    while (self->sure)
        release(self, true);
}

void nbdp_printer_break(nbdp_printer *self)
{
    nbdp_printer_hurry(self);
    self->count = 0;
}

void nbdp_printer_resume(nbdp_printer *self, int missed, double time)
{
    nbdp_pair unknown = {0};
    for (int i = 0; i < NBDP_MEANINGS; i++)
        unknown.likelihood[i] = 1;
    double step = (time - self->last.time) / (missed + 1);
    bool ended = !self->printing; /* so one mark stands for the whole gap */
    for (int i = 0; i < missed; i++) {
        self->last.time += step;
        nbdp_shift_model_advance(&self->shift, &unknown);
        if (!ended || i == missed - 1)
            print(self, '*');
    }
}

void nbdp_printer_begin(nbdp_printer *self, nbdp_printer_state state)
{
    nbdp_printer_end(self);
    self->state = state;
    self->shift = (nbdp_shift_model){0};
    self->phasing_run = 0;
    memset(self->recent, 0, sizeof self->recent);
}
