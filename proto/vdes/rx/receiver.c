/* Holds the stream, walks through it for preambles, and has each decoded once its burst is in. The
 * walk goes on from just after the preamble whatever came of it, so nothing hides a later burst. */
#include "proto/vdes/receiver.h"

#include "common/util/mem.h"
#include "proto/vdes/rx/demodulator.h"
#include "proto/vdes/rx/search.h"

enum {
    STEP = VDES_RECEIVER_OVERSAMPLING,
    MARGIN = VDES_DEMODULATOR_MARGIN,
    /* A preamble gives way to a better one this close; the sync word half matches itself 13
     * symbols away. */
    RIVALRY = 15 * STEP,
    HISTORY = RIVALRY + MARGIN + 2 * STEP,           /* samples kept behind the walk */
    LOOKAHEAD = VDES_HEADER_SYMBOLS * STEP + MARGIN, /* and needed ahead of it */
    CAPACITY = 2 * VDES_MAX_SYMBOLS * STEP,
    /* A flood of preambles must not make the receiver fall behind. Failed links may add up to this
     * many times the stream's length, and run ahead of that by GRACE samples of it. */
    FAILURE_RATIO = 3,
    GRACE = 8 * VDES_MAX_SYMBOLS * STEP,
};

/* Beyond this, sums of squares would overflow. */
static const float LARGEST_SAMPLE = 1e12f;

struct vdes_receiver {
    vdes_receiver_settings settings;
    vdes_receiver_counters counters;
    vdes_filter filter;
    vdes_search *search;
    vdes_preamble_reader *reader;
    vdes_demodulator *demodulator;
    float complex samples[CAPACITY];
    int64_t origin;  /* the stream's number for samples[0] */
    int64_t end;     /* of the stream, once it is known */
    int64_t paid_at; /* where the stream will have made up for the failures so far */
    size_t filled, cursor;
    /* The preamble that waits for rivals and for the rest of its burst. */
    bool waiting;
    vdes_preamble preamble;
    size_t place;
    double fraction; /* of a sample, from `place` to its first symbol */
};

/* A stream is taken to follow silence. */
static void start_stream(vdes_receiver *receiver)
{
    memset(receiver->samples, 0, 2 * HISTORY * sizeof *receiver->samples);
    receiver->cursor = HISTORY;
    receiver->filled = 2 * HISTORY;
    receiver->origin = -2 * HISTORY;
    receiver->end = INT64_MAX;
    receiver->paid_at = 0;
    receiver->waiting = false;
    vdes_search_reset(receiver->search);
}

vdes_receiver *vdes_receiver_create(const vdes_receiver_settings *settings)
{
    const vdes_channel *channel = vdes_channel_get(settings->channel);
    vdes_receiver *receiver = mem_alloc(1, sizeof *receiver);
    receiver->settings = *settings;
    vdes_filter_init(&receiver->filter, channel);
    receiver->search = vdes_search_create(channel, CAPACITY);
    receiver->reader = vdes_preamble_reader_create(channel, &receiver->filter);
    receiver->demodulator = vdes_demodulator_create(channel, &receiver->filter);
    start_stream(receiver);
    return receiver;
}

void vdes_receiver_destroy(vdes_receiver *receiver)
{
    if (!receiver)
        return;
    vdes_demodulator_destroy(receiver->demodulator);
    vdes_preamble_reader_destroy(receiver->reader);
    vdes_search_destroy(receiver->search);
    free(receiver);
}

vdes_receiver_counters vdes_receiver_count(const vdes_receiver *receiver)
{
    return receiver->counters;
}

static bool burst_is_in(const vdes_receiver *receiver)
{
    for (size_t i = 0; i < receiver->preamble.guess_count; i++) {
        size_t span = vdes_demodulator_span(receiver->preamble.guesses[i].link);
        if (receiver->place + span + MARGIN > receiver->filled)
            return false;
    }
    return true;
}

/* The counter for the waiting burst, which did not decode. */
static uint64_t *cause_of_loss(vdes_receiver *receiver)
{
    const vdes_preamble *preamble = &receiver->preamble;
    size_t span = preamble->known ? vdes_demodulator_span(preamble->guesses[0].link)
                                  : (VDES_HEADER_SYMBOLS - 1) * STEP;
    if (receiver->origin + (int64_t)(receiver->place + span) >= receiver->end)
        return &receiver->counters.cut_short;
    return preamble->known ? &receiver->counters.bad_crc : &receiver->counters.unknown_link;
}

static bool try_link(vdes_receiver *receiver, const vdes_guess *guess, vdes_reception *reception)
{
    size_t first = receiver->place - MARGIN - 1;
    int64_t now = receiver->origin + (int64_t)first;
    if (receiver->paid_at > now + GRACE)
        return false;
    if (vdes_demodulator_execute(receiver->demodulator, receiver->samples + first,
                                 MARGIN + 1 + receiver->fraction, guess, reception)) {
        reception->start_sample += (double)now;
        return true;
    }
    receiver->paid_at = (receiver->paid_at > now ? receiver->paid_at : now) +
                        (int64_t)(vdes_demodulator_span(guess->link) / FAILURE_RATIO);
    return false;
}

static void decode_burst(vdes_receiver *receiver)
{
    vdes_reception reception;
    bool good = false;
    for (size_t i = 0; !good && i < receiver->preamble.guess_count; i++)
        good = try_link(receiver, &receiver->preamble.guesses[i], &reception);
    receiver->waiting = false;
    if (!good && !receiver->preamble.certain)
        return;
    receiver->counters.detected++;
    ++*(good ? &receiver->counters.good : cause_of_loss(receiver));
    if (good && receiver->settings.on_burst)
        receiver->settings.on_burst(receiver->settings.context, &reception);
}

static void look_for_preamble(vdes_receiver *receiver)
{
    double fraction;
    vdes_preamble found;
    if (!vdes_search_peak(receiver->search, receiver->cursor, &fraction) ||
        !vdes_preamble_read(receiver->reader, receiver->samples + receiver->cursor, fraction,
                            &found) ||
        (receiver->waiting && found.score <= receiver->preamble.score))
        return;
    receiver->waiting = true;
    receiver->preamble = found;
    receiver->place = receiver->cursor;
    receiver->fraction = fraction;
}

/* Goes as far as the samples allow. */
static void walk(vdes_receiver *receiver)
{
    size_t scored = vdes_search_execute(receiver->search, receiver->samples, receiver->filled);
    for (; receiver->cursor + 1 < scored && receiver->cursor + LOOKAHEAD <= receiver->filled;
         receiver->cursor++) {
        if (receiver->waiting && receiver->cursor > receiver->place + RIVALRY) {
            if (!burst_is_in(receiver))
                return;
            decode_burst(receiver);
        }
        look_for_preamble(receiver);
    }
}

/* Returns how many samples, up to `wanted`, now fit. The walk never waits for more than one burst,
 * so a full buffer always has some to drop. */
static size_t make_room(vdes_receiver *receiver, size_t wanted)
{
    if (receiver->filled == CAPACITY) {
        size_t count = receiver->cursor - HISTORY;
        receiver->filled -= count;
        receiver->cursor -= count;
        receiver->place -= receiver->waiting ? count : 0;
        receiver->origin += (int64_t)count;
        memmove(receiver->samples, receiver->samples + count,
                receiver->filled * sizeof *receiver->samples);
        vdes_search_drop(receiver->search, count);
    }
    return wanted < CAPACITY - receiver->filled ? wanted : CAPACITY - receiver->filled;
}

static float complex admit(vdes_receiver *receiver, float complex sample)
{
    float i = fabsf(crealf(sample)), q = fabsf(cimagf(sample));
    if (!(i <= LARGEST_SAMPLE && q <= LARGEST_SAMPLE)) {
        receiver->counters.non_finite_samples++;
        return 0;
    }
    float limit = receiver->settings.full_scale;
    receiver->counters.clipped_samples += limit > 0 && (i >= limit || q >= limit);
    return sample;
}

void vdes_receiver_execute(vdes_receiver *receiver, const float complex *samples, size_t count)
{
    while (count) {
        size_t part = make_room(receiver, count);
        for (size_t n = 0; n < part; n++)
            receiver->samples[receiver->filled + n] = admit(receiver, samples[n]);
        receiver->filled += part;
        samples += part;
        count -= part;
        walk(receiver);
    }
}

void vdes_receiver_flush(vdes_receiver *receiver)
{
    static const float complex SILENCE[LOOKAHEAD];
    receiver->end = receiver->origin + (int64_t)receiver->filled;
    while (receiver->waiting || receiver->origin + (int64_t)receiver->cursor < receiver->end)
        vdes_receiver_execute(receiver, SILENCE, COUNT_OF(SILENCE));
    start_stream(receiver);
}
