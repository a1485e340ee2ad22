/* The identities of direct-printing stations, as signals (M.625-4 Annex 1, 2.4 and 2.5; M.491). */
#pragma once

#include "common/util/error.h"
#include "proto/nbdp/alphabet.h"

enum {
    NBDP_SHORT_IDENTITY = 4,
    NBDP_LONG_IDENTITY = 7,
    NBDP_CHECKSUMS = 3,
    NBDP_IDENTITY_TEXT = 10, /* room for an MMSI or for the letters, and a NUL */
};

typedef struct {
    uint8_t count; /* 4 or 7 */
    uint8_t signals[NBDP_LONG_IDENTITY];
} nbdp_identity;

/* Reads an MMSI of nine digits, a selective call number of four or five, or the four or seven
 * identification signals as letters. */
bool nbdp_identity_parse(const char *text, nbdp_identity *out, sc_error *err);

/* The seven signals of an MMSI. */
nbdp_identity nbdp_identity_from_mmsi(uint32_t mmsi);

/* The MMSI of seven signals; false if they are not those of any number of nine digits. */
bool nbdp_identity_to_mmsi(const nbdp_identity *identity, uint32_t *mmsi);

/* Writes the signals as letters, such as PEARDBY. */
void nbdp_identity_letters(const nbdp_identity *identity, char out[NBDP_IDENTITY_TEXT]);

/* Writes the MMSI or selective call number, or the letters where they stand for no number. */
void nbdp_identity_format(const nbdp_identity *identity, char out[NBDP_IDENTITY_TEXT]);

/* The checksum signals of a 7-signal identity (2.5). */
void nbdp_identity_checksums(const nbdp_identity *identity, uint8_t out[NBDP_CHECKSUMS]);

/* Whether two identities are the same. */
bool nbdp_identity_equal(const nbdp_identity *a, const nbdp_identity *b);

/* The number, 0 to 19, of an identification signal (Table 3a); -1 for any other signal. */
int nbdp_identity_signal_number(uint8_t signal);
