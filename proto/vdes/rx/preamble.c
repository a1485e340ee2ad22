#include "proto/vdes/rx/preamble.h"

#include <float.h>

#include "common/dsp/phasor.h"
#include "common/util/mem.h"
#include "proto/vdes/burst.h"
#include "proto/vdes/rx/search.h"

enum {
    SYNCS = VDES_SYNC_SATELLITE + 1
};

/* The receiver looks a little further than it promises. */
static const double OFFSET_HZ = 1.2 * VDES_RECEIVER_MAX_OFFSET_HZ;
/* One match of noise passes a score s with probability (1 - s)^42. */
static const float WORTH_TRYING = 0.32f, CERTAIN = 0.48f;
/* A link is tried if its log-likelihood is within this of the best. */
static const float MARGIN = 9;

struct vdes_preamble_reader {
    const vdes_filter *filter;
    int reach; /* the offsets to each side of 0 */
    bool expected[SYNCS];
    float complex syncs[SYNCS][VDES_SYNC_SYMBOLS];
    float complex ids[VDES_LINK_IDS][VDES_LINK_ID_SYMBOLS];
    const vdes_link *links[SYNCS][VDES_LINK_IDS]; /* NULL if not of this channel */
};

vdes_preamble_reader *vdes_preamble_reader_create(const vdes_channel *channel,
                                                  const vdes_filter *filter)
{
    vdes_preamble_reader *reader = mem_alloc(1, sizeof *reader);
    reader->filter = filter;
    reader->reach = (int)lround(OFFSET_HZ / channel->symbol_rate / VDES_PREAMBLE_SPACING);
    for (vdes_sync sync = VDES_SYNC_TERRESTRIAL; sync <= VDES_SYNC_SATELLITE; sync++) {
        reader->expected[sync] = vdes_search_expects(channel, sync);
        vdes_burst_sync(sync, reader->syncs[sync]);
    }
    for (int id = 0; id < VDES_LINK_IDS; id++) {
        const vdes_link *link = vdes_link_find(id, NULL);
        vdes_burst_link_id(id, reader->ids[id]);
        if (link && link->channel == channel)
            reader->links[link->sync][id] = link;
    }
    return reader;
}

void vdes_preamble_reader_destroy(vdes_preamble_reader *reader)
{
    free(reader);
}

static float complex correlate(const float complex *symbols, const float complex *word, int count)
{
    float complex sum = 0;
    for (int n = 0; n < count; n++)
        sum += symbols[n] * conjf(word[n]);
    return sum;
}

/* Matches every ID at one offset, and keeps in `best` what is better than before. The symbols have
 * an energy of 1 / VDES_HEADER_SYMBOLS. */
static void match_ids(const vdes_preamble_reader *reader, const float complex *symbols,
                      double frequency, vdes_guess best[SYNCS][VDES_LINK_IDS])
{
    float complex turned[VDES_HEADER_SYMBOLS], turn = 1, step = phasor_of_turns(-frequency);
    for (int n = 0; n < VDES_HEADER_SYMBOLS; n++, turn *= step)
        turned[n] = symbols[n] * turn;
    const float complex *rest = turned + VDES_SYNC_SYMBOLS;
    float most = sqrtf(VDES_LINK_ID_SYMBOLS * crealf(correlate(rest, rest, VDES_LINK_ID_SYMBOLS)));
    for (int sync = 0; sync < SYNCS; sync++) {
        float complex head = correlate(turned, reader->syncs[sync], VDES_SYNC_SYMBOLS);
        if (!reader->expected[sync] || cabsf(head) + most < sqrtf(WORTH_TRYING))
            continue;
        for (int id = 0; id < VDES_LINK_IDS; id++) {
            float score =
                phasor_power(head + correlate(rest, reader->ids[id], VDES_LINK_ID_SYMBOLS));
            if (score > best[sync][id].score)
                best[sync][id] = (vdes_guess){reader->links[sync][id], score, frequency};
        }
    }
}

/* The best guess, of all or of those with a link. */
static vdes_guess *best_guess(vdes_guess guesses[SYNCS][VDES_LINK_IDS], bool with_link)
{
    vdes_guess *best = NULL;
    for (int sync = 0; sync < SYNCS; sync++)
        for (vdes_guess *guess = guesses[sync]; guess < guesses[sync] + VDES_LINK_IDS; guess++)
            if ((guess->link || !with_link) && (!best || guess->score > best->score))
                best = guess;
    return best;
}

bool vdes_preamble_read(const vdes_preamble_reader *reader, const float complex *samples,
                        double time, vdes_preamble *preamble)
{
    float complex symbols[VDES_HEADER_SYMBOLS];
    for (int n = 0; n < VDES_HEADER_SYMBOLS; n++)
        symbols[n] = vdes_filter_apply(&reader->filter->value, samples,
                                       time + n * VDES_RECEIVER_OVERSAMPLING);
    float energy = crealf(correlate(symbols, symbols, VDES_HEADER_SYMBOLS)) + FLT_MIN;
    for (int n = 0; n < VDES_HEADER_SYMBOLS; n++)
        symbols[n] /= sqrtf(energy * VDES_HEADER_SYMBOLS);

    vdes_guess guesses[SYNCS][VDES_LINK_IDS] = {0};
    for (int offset = -reader->reach; offset <= reader->reach; offset++)
        match_ids(reader, symbols, offset * VDES_PREAMBLE_SPACING, guesses);

    vdes_guess *guess = best_guess(guesses, false);
    *preamble = (vdes_preamble){
        .score = guess->score, .certain = guess->score >= CERTAIN, .known = guess->link != NULL};
    float least = fmaxf(WORTH_TRYING, 1 - (1 - guess->score) * expf(MARGIN / VDES_HEADER_SYMBOLS));
    least = fminf(least, fmaxf(guess->score, WORTH_TRYING)); /* rounding may take a score past 1 */
    while (preamble->guess_count < VDES_PREAMBLE_GUESSES && (guess = best_guess(guesses, true)) &&
           guess->score >= least) {
        preamble->guesses[preamble->guess_count++] = *guess;
        guess->link = NULL;
    }
    return preamble->certain || preamble->guess_count;
}
