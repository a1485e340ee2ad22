#include "proto/nbdp/shift_model.h"

#include <string.h>

#include "common/util/mem.h"

static const float FIGURES_AT_FIRST = 0.15f;
static const float EXPECTED = 0.4f; /* the frequency of LF after CR, and of idling after idling */

static char printed(int meaning, int figures)
{
    nbdp_case shift = figures ? NBDP_FIGURES : NBDP_LETTERS;
    return nbdp_decode_signal(nbdp_meaning_signal(meaning), &shift);
}

static int case_after(int meaning, int figures)
{
    uint8_t signal = nbdp_meaning_signal(meaning);
    return signal == NBDP_FIGURE_SHIFT || (figures && signal != NBDP_LETTER_SHIFT);
}

/* Roughly how often characters come in their case, in any language that is sent. The differences
 * are kept small, and no digit is preferred to another. */
static const struct {
    const char *characters;
    float frequency;
} FREQUENCIES[] = {
    {"0123456789", 0.05f},      {"AEINORST", 0.048f}, {".-", 0.04f},
    {"BCDFGHKLMPUVWY", 0.024f}, {"JQXZ,/:", 0.012f},  {"()'?=+", 0.004f},
};

static float frequency(int meaning, int figures)
{
    if (meaning == NBDP_PHASING)
        return 0.02f;
    switch (nbdp_meaning_signal(meaning)) {
    case NBDP_LETTER_SHIFT:
        return figures ? 0.14f : 0.004f;
    case NBDP_FIGURE_SHIFT:
        return figures ? 0.004f : 0.04f;
    case NBDP_SPACE:
        return 0.11f;
    case NBDP_CR:
    case NBDP_LF:
        return 0.02f;
    default:
        break;
    }
    char character = printed(meaning, figures);
    for (size_t i = 0; character && i < COUNT_OF(FREQUENCIES); i++)
        if (strchr(FREQUENCIES[i].characters, character))
            return FREQUENCIES[i].frequency;
    return 0.001f;
}

static float weight(const nbdp_pair *pair, int meaning, int figures, int last)
{
    uint8_t signal = nbdp_meaning_signal(meaning), before = nbdp_meaning_signal(last);
    bool idle = meaning == NBDP_PHASING || signal == NBDP_ALPHA || signal == NBDP_BETA;
    bool expected = (idle && meaning == last) || (signal == NBDP_LF && before == NBDP_CR);
    return pair->likelihood[meaning] * (expected ? EXPECTED : frequency(meaning, figures));
}

static float chance_of_case(const nbdp_shift_model *self, int figures)
{
    float chance = self->started ? self->figures : FIGURES_AT_FIRST;
    return figures ? chance : 1 - chance;
}

/* How well the pairs after the first fit each case that it could leave in force. */
static void look_ahead(const nbdp_pair *const *pairs, int count, float fit[2])
{
    fit[0] = fit[1] = 1;
    for (int i = count - 1; i > 0; i--) {
        float before[2] = {0};
        for (int figures = 0; figures < 2; figures++)
            for (int meaning = 0; meaning < NBDP_MEANINGS; meaning++)
                before[figures] += weight(pairs[i], meaning, figures, pairs[i - 1]->best) *
                                   fit[case_after(meaning, figures)];
        fit[0] = before[0] / (before[0] + before[1]);
        fit[1] = before[1] / (before[0] + before[1]);
    }
}

nbdp_verdict nbdp_shift_model_decide(const nbdp_shift_model *self, const nbdp_pair *const *pairs,
                                     int count)
{
    float fit[2], chances[128] = {0}, total = 0;
    look_ahead(pairs, count, fit);
    unsigned char best = 0;
    for (int figures = 0; figures < 2; figures++)
        for (int meaning = 0; meaning < NBDP_MEANINGS; meaning++) {
            unsigned char character = (unsigned char)printed(meaning, figures);
            float chance = chance_of_case(self, figures) *
                           weight(pairs[0], meaning, figures, self->last) *
                           fit[case_after(meaning, figures)];
            total += chance;
            chances[character] += chance;
            best = chances[character] > chances[best] ? character : best;
        }
    return (nbdp_verdict){(char)best, chances[best] / total};
}

void nbdp_shift_model_advance(nbdp_shift_model *self, const nbdp_pair *pair)
{
    float after[2] = {0};
    for (int figures = 0; figures < 2; figures++)
        for (int meaning = 0; meaning < NBDP_MEANINGS; meaning++)
            after[case_after(meaning, figures)] +=
                chance_of_case(self, figures) * weight(pair, meaning, figures, self->last);
    *self = (nbdp_shift_model){true, after[1] / (after[0] + after[1]), pair->best};
}
