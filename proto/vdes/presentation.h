/* The sentences by which other shore software sends through the station: ABB and AAB for ASM, and
 * EDM for VDE. docs/presentation.md gives their fields. */
#pragma once

#include "proto/nmea/sentence.h"

enum {
    PI_MAX_EDM_BYTES = 498,
    PI_MAX_PARTS = 99,
    PI_OPEN_MESSAGES = 16, /* in several parts, at once */
};

/* What a sender asks for, less its data: all that is needed to answer it. */
typedef struct {
    bool on_vde;
    unsigned sequence;
    uint32_t source;      /* 0 where it is left empty */
    uint32_t destination; /* 0 to broadcast */
    unsigned message_id;
    bool by_satellite;
} pi_request;

/* Puts messages together from their parts. Start from {0}. */
typedef struct {
    struct {
        char sender[64];
        pi_request request;
        unsigned total, next;
        buffer armour;
    } open[PI_OPEN_MESSAGES];
    unsigned turn;
} pi_reader;

typedef enum {
    PI_PASSED_OVER, /* of another type, or a part that is not the last */
    PI_WHOLE,
    PI_MALFORMED,
} pi_verdict;

/* Takes a sentence from `sender`, any name for where it came from. If it completes a message,
 * fills `request` and appends to `data`. */
pi_verdict pi_read(pi_reader *self, const char *sender, const nmea_sentence *sentence,
                   pi_request *request, buffer *data, sc_error *err);

/* Releases what it holds. */
void pi_reader_close(pi_reader *self);

typedef enum {
    PI_QUEUED,
    PI_SENT, /* it takes no acknowledgement */
    PI_ACKNOWLEDGED,
    PI_UNACKNOWLEDGED,
    PI_REFUSED,
} pi_outcome;

/* The body of the AMK or EAK that tells of an outcome, for nmea_write; NULL if none does. Release
 * it. */
char *pi_answer(const pi_request *request, pi_outcome outcome);

/* Calls `emit` with the body of each sentence that carries data: as `type`, EDM or EDO, on VDE;
 * as ABB or AAB on ASM. */
void pi_carry(const pi_request *request, const char *type, const uint8_t *data, size_t size,
              void (*emit)(void *context, const char *body), void *context);
