#include "proto/nbdp/identity.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    BASE = 20,
    MMSI_DIGITS = 9,
    MMSI_MAX = 999999999
};

/* Tables 3a and 3b, by number. */
static const char LETTERS[BASE + 1] = "VXQKMPCYFSTBUEOIRZDA";

/* M.491: the first of five digits says which of the other four take their letter from the upper
 * half of the table. Bit 0 is the first signal. */
static const uint8_t UPPER_HALF[10] = {0x1, 0x2, 0x4, 0x8, 0x3, 0x5, 0x9, 0x6, 0xA, 0xC};

static uint8_t signal_of(unsigned number)
{
    return nbdp_letter_signal(LETTERS[number % BASE]);
}

int nbdp_identity_signal_number(uint8_t signal)
{
    const char *found = memchr(LETTERS, nbdp_signal_letter(signal), BASE);
    return found ? (int)(found - LETTERS) : -1;
}

nbdp_identity nbdp_identity_from_mmsi(uint32_t mmsi)
{
    nbdp_identity identity = {.count = NBDP_LONG_IDENTITY};
    for (int i = NBDP_LONG_IDENTITY - 1; i >= 0; i--, mmsi /= BASE)
        identity.signals[i] = signal_of(mmsi);
    return identity;
}

bool nbdp_identity_to_mmsi(const nbdp_identity *identity, uint32_t *mmsi)
{
    if (identity->count != NBDP_LONG_IDENTITY)
        return false;
    uint32_t value = 0;
    for (int i = 0; i < NBDP_LONG_IDENTITY; i++) {
        int number = nbdp_identity_signal_number(identity->signals[i]);
        if (number < 0)
            return false;
        value = value * BASE + (uint32_t)number;
    }
    *mmsi = value;
    return value <= MMSI_MAX;
}

static nbdp_identity from_call_number(const char *digits, size_t length)
{
    unsigned upper = length > NBDP_SHORT_IDENTITY ? UPPER_HALF[*digits++ - '0'] : 0;
    nbdp_identity identity = {.count = NBDP_SHORT_IDENTITY};
    for (int i = 0; i < NBDP_SHORT_IDENTITY; i++)
        identity.signals[i] = signal_of((unsigned)(digits[i] - '0') + 10 * (upper >> i & 1));
    return identity;
}

static bool to_call_number(const nbdp_identity *identity, char *out)
{
    if (identity->count != NBDP_SHORT_IDENTITY)
        return false;
    char digits[NBDP_SHORT_IDENTITY + 1] = "";
    int upper = 0;
    for (int i = 0; i < NBDP_SHORT_IDENTITY; i++) {
        int number = nbdp_identity_signal_number(identity->signals[i]);
        if (number < 0)
            return false;
        digits[i] = (char)('0' + number % 10);
        upper |= number / 10 << i;
    }
    const uint8_t *first = memchr(UPPER_HALF, upper, sizeof UPPER_HALF);
    if (first)
        *out++ = (char)('0' + (first - UPPER_HALF));
    memcpy(out, digits, sizeof digits);
    return first || !upper;
}

static bool from_letters(const char *text, size_t length, nbdp_identity *out)
{
    if (length != NBDP_SHORT_IDENTITY && length != NBDP_LONG_IDENTITY)
        return false;
    *out = (nbdp_identity){.count = (uint8_t)length};
    for (size_t i = 0; i < length; i++) {
        out->signals[i] = nbdp_letter_signal((char)toupper((unsigned char)text[i]));
        if (nbdp_identity_signal_number(out->signals[i]) < 0)
            return false;
    }
    return true;
}

bool nbdp_identity_parse(const char *text, nbdp_identity *out, sc_error *err)
{
    size_t length = strlen(text);
    bool digits = strspn(text, "0123456789") == length;
    if (digits && length == MMSI_DIGITS)
        *out = nbdp_identity_from_mmsi((uint32_t)strtoul(text, NULL, 10));
    else if (digits && (length == NBDP_SHORT_IDENTITY || length == NBDP_SHORT_IDENTITY + 1))
        *out = from_call_number(text, length);
    else if (!from_letters(text, length, out))
        return error_set(err, ERROR_INVALID, "identity",
                         "'%.40s' is not an MMSI of 9 digits, a selective call number of 4 or 5, "
                         "or 4 or 7 of the letters %s",
                         text, LETTERS);
    return true;
}

void nbdp_identity_letters(const nbdp_identity *identity, char out[NBDP_IDENTITY_TEXT])
{
    for (int i = 0; i < identity->count; i++)
        out[i] = nbdp_signal_letter(identity->signals[i]);
    out[identity->count] = 0;
}

void nbdp_identity_format(const nbdp_identity *identity, char out[NBDP_IDENTITY_TEXT])
{
    uint32_t mmsi = 0;
    if (nbdp_identity_to_mmsi(identity, &mmsi))
        snprintf(out, NBDP_IDENTITY_TEXT, "%09u", mmsi % (MMSI_MAX + 1));
    else if (!to_call_number(identity, out))
        nbdp_identity_letters(identity, out);
}

void nbdp_identity_checksums(const nbdp_identity *identity, uint8_t out[NBDP_CHECKSUMS])
{
    for (int i = 0; i < NBDP_CHECKSUMS; i++) {
        int sum = 0;
        for (int j = 2 * i; j <= 2 * i + 2; j++)
            sum += nbdp_identity_signal_number(identity->signals[j]);
        out[i] = signal_of((unsigned)sum);
    }
}

bool nbdp_identity_equal(const nbdp_identity *a, const nbdp_identity *b)
{
    return a->count == b->count && memcmp(a->signals, b->signals, a->count) == 0;
}
