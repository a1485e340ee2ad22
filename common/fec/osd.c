#include "common/fec/osd.h"

#include <math.h>
#include <stdbool.h>

enum {
    WORDS = OSD_MAX_LENGTH / 64
};

/* One received bit. The decoder works on the bits sorted by reliability, the best first. */
typedef struct {
    float reliability;
    int position;
} ranked_bit;

static bool bit_at(const osd_word *word, int i)
{
    return word->words[i / 64] >> (i % 64) & 1;
}

static void raise_bit(osd_word *word, int i, bool value)
{
    word->words[i / 64] |= (uint64_t)value << (i % 64);
}

static osd_word sum_of(osd_word a, const osd_word *b)
{
    for (int w = 0; w < WORDS; w++)
        a.words[w] ^= b->words[w];
    return a;
}

void osd_code_add_row(osd_code *code, const uint8_t *codeword)
{
    for (int i = 0; i < code->length; i++)
        raise_bit(&code->generator[code->rows], i, codeword[i]);
    code->rows++;
}

/* Puts a bit into its place among `count` sorted ones. (qsort would allocate.) */
static void insert(ranked_bit *ranks, int count, ranked_bit bit)
{
    for (; count > 0 && ranks[count - 1].reliability < bit.reliability; count--)
        ranks[count] = ranks[count - 1];
    ranks[count] = bit;
}

/* Gives each row a column of its own, as early as can be, and clears `errors` in those columns by
 * adding rows to it. */
static void eliminate(osd_word *rows, int count, int length, osd_word *errors)
{
    for (int column = 0, done = 0; column < length && done < count; column++) {
        int found = done;
        while (found < count && !bit_at(&rows[found], column))
            found++;
        if (found == count)
            continue;
        osd_word pivot = rows[found];
        rows[found] = rows[done];
        for (int r = 0; r < count; r++)
            if (bit_at(&rows[r], column))
                rows[r] = sum_of(rows[r], &pivot);
        rows[done++] = pivot;
        if (bit_at(errors, column))
            *errors = sum_of(*errors, &pivot);
    }
}

/* The total reliability of the bits in `errors`; it stops counting at `limit`. */
static float cost_of(const osd_word *errors, const ranked_bit *ranks, float limit)
{
    float cost = 0;
    for (int w = 0; w < WORDS; w++)
        for (uint64_t rest = errors->words[w]; rest && cost < limit; rest &= rest - 1)
            cost += ranks[w * 64 + __builtin_ctzll(rest)].reliability;
    return cost;
}

/* Replaces `errors` by the cheapest pattern within two rows of it, and returns its cost. */
static float search(const osd_word *rows, int count, const ranked_bit *ranks, osd_word *errors)
{
    osd_word base = *errors;
    float best = cost_of(&base, ranks, INFINITY);
    for (int a = count - 1; a >= 0; a--) {
        osd_word single = sum_of(base, &rows[a]);
        for (int b = a; b < count; b++) {
            osd_word trial = b == a ? single : sum_of(single, &rows[b]);
            float cost = cost_of(&trial, ranks, best);
            if (cost < best) {
                best = cost;
                *errors = trial;
            }
        }
    }
    return best;
}

float osd_code_decode(const osd_code *code, const float *soft, uint8_t *codeword)
{
    ranked_bit ranks[OSD_MAX_LENGTH] = {0};
    float total = 0;
    for (int i = 0; i < code->length; i++) {
        float reliability = isfinite(soft[i]) ? fabsf(soft[i]) : 0;
        insert(ranks, i, (ranked_bit){reliability, i});
        total += reliability;
    }

    osd_word rows[OSD_MAX_ROWS] = {0}, errors = {0};
    for (int i = 0; i < code->length; i++) {
        raise_bit(&errors, i, soft[ranks[i].position] < 0);
        for (int r = 0; r < code->rows; r++)
            raise_bit(&rows[r], i, bit_at(&code->generator[r], ranks[i].position));
    }
    eliminate(rows, code->rows, code->length, &errors);
    float cost = search(rows, code->rows, ranks, &errors);

    for (int i = 0; i < code->length; i++)
        codeword[ranks[i].position] = (soft[ranks[i].position] < 0) ^ bit_at(&errors, i);
    return total > 0 ? cost / total : 1;
}
