#include "proto/nbdp/alphabet.h"

#include <string.h>

enum {
    LETTER_COUNT = 26
};

/* Table 1, combinations 1 to 26. An underscore stands for a figure that prints nothing. */
static const uint8_t SIGNALS[LETTER_COUNT] = {
    0x47, 0x72, 0x1D, 0x53, 0x56, 0x1B, 0x35, 0x69, 0x4D, 0x17, 0x1E, 0x65, 0x39,
    0x59, 0x71, 0x2D, 0x2E, 0x55, 0x4B, 0x74, 0x4E, 0x3C, 0x27, 0x3A, 0x2B, 0x63,
};
static const char FIGURES[LETTER_COUNT + 1] = "-?:_3___8_().,9014'57=2/6+";

bool nbdp_signal_is_valid(uint8_t signal)
{
    return signal <= NBDP_SIGNAL_MASK && __builtin_popcount(signal) == 4;
}

uint8_t nbdp_letter_signal(char letter)
{
    return letter >= 'A' && letter <= 'Z' ? SIGNALS[letter - 'A'] : 0;
}

char nbdp_signal_letter(uint8_t signal)
{
    const uint8_t *found = memchr(SIGNALS, signal, LETTER_COUNT);
    return (char)(found ? 'A' + (found - SIGNALS) : 0);
}

static uint8_t figure_signal(char figure)
{
    const char *found = figure == '_' ? NULL : memchr(FIGURES, figure, LETTER_COUNT);
    return found ? SIGNALS[found - FIGURES] : 0;
}

bool nbdp_is_printable(char character)
{
    return character == ' ' || character == '\n' || nbdp_letter_signal(character) ||
           figure_signal(character);
}

static void put(buffer *signals, uint8_t signal)
{
    buffer_append(signals, &signal, 1);
}

static void put_in_case(buffer *signals, uint8_t signal, nbdp_case wanted, nbdp_case *shift)
{
    if (*shift != wanted)
        put(signals, wanted == NBDP_LETTERS ? NBDP_LETTER_SHIFT : NBDP_FIGURE_SHIFT);
    *shift = wanted;
    put(signals, signal);
}

void nbdp_encode_text(const char *text, nbdp_case *shift, buffer *signals)
{
    for (; *text; text++) {
        if (*text == '\n') {
            put(signals, NBDP_CR);
            put(signals, NBDP_LF);
        } else if (*text == ' ') {
            put(signals, NBDP_SPACE);
        } else if (nbdp_letter_signal(*text)) {
            put_in_case(signals, nbdp_letter_signal(*text), NBDP_LETTERS, shift);
        } else {
            uint8_t figure = figure_signal(*text);
            put_in_case(signals, figure ? figure : NBDP_QUESTION, NBDP_FIGURES, shift);
        }
    }
}

char nbdp_decode_signal(uint8_t signal, nbdp_case *shift)
{
    if (signal == NBDP_LETTER_SHIFT || signal == NBDP_FIGURE_SHIFT)
        *shift = signal == NBDP_LETTER_SHIFT ? NBDP_LETTERS : NBDP_FIGURES;
    if (signal == NBDP_SPACE)
        return ' ';
    if (signal == NBDP_LF)
        return '\n';
    char letter = nbdp_signal_letter(signal);
    if (!letter || *shift != NBDP_FIGURES)
        return letter;
    char figure = FIGURES[letter - 'A'];
    return (char)(figure == '_' ? 0 : figure);
}
