/* The seven-unit code of M.625-4 (Annex 1, Tables 1 and 2). A signal is held in the low seven bits,
 * with element 1 in bit 0 and B, the higher tone, as 1. Every good signal has four Bs. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/util/buffer.h"
#include "common/util/utc.h"

#define NBDP_BIT_NS (10 * NS_PER_MS)

enum {
    NBDP_BAUD = 100,
    NBDP_SHIFT_HZ = 170,
    NBDP_SIGNAL_BITS = 7,
    NBDP_ALPHA = 0x0F, /* also phasing signal 1 */
    NBDP_BETA = 0x33,
    NBDP_RQ = 0x66,  /* also phasing signal 2 */
    NBDP_CS1 = 0x65, /* the control signals of mode A */
    NBDP_CS2 = 0x6A,
    NBDP_CS3 = 0x59,
    NBDP_CS4 = 0x35,
    NBDP_CS5 = 0x69,
    NBDP_CR = 0x78,
    NBDP_LF = 0x6C,
    NBDP_LETTER_SHIFT = 0x5A,
    NBDP_FIGURE_SHIFT = 0x36,
    NBDP_SPACE = 0x5C,
    NBDP_BLANK = 0x6A,    /* combination 32, "no information" */
    NBDP_WRU = 0x53,      /* "who are you?": D in the figures case */
    NBDP_BELL = 0x17,     /* J in the figures case */
    NBDP_PLUS = 0x63,     /* Z in the figures case */
    NBDP_QUESTION = 0x72, /* B in the figures case */
    NBDP_SIGNAL_MASK = 0x7F,
    NBDP_VALID_SIGNALS = 35,
};

/* Which case a printer is in. Start from {0}: not known. */
typedef enum {
    NBDP_CASE_UNKNOWN,
    NBDP_LETTERS,
    NBDP_FIGURES,
} nbdp_case;

/* Whether a character can be sent: A to Z, 0 to 9, space, LF and - ? : ( ) . , ' = / +. */
bool nbdp_is_printable(char character);

/* Appends the signals of such text, with the shifts that it needs and CR LF for each LF. Any other
 * character is sent as a question mark. */
void nbdp_encode_text(const char *text, nbdp_case *shift, buffer *signals);

/* The character that a signal prints, following shifts; 0 if it prints nothing, as CR does. */
char nbdp_decode_signal(uint8_t signal, nbdp_case *shift);

/* Whether a signal has four Bs and three Ys. */
bool nbdp_signal_is_valid(uint8_t signal);

/* The signal of a letter from A to Z; 0 for any other character. */
uint8_t nbdp_letter_signal(char letter);

/* The letter of a signal; 0 if it has none. */
char nbdp_signal_letter(uint8_t signal);
