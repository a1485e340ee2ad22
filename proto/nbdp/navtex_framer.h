/* Received characters to NAVTEX messages: ZCZC, a header such as SA12, the text, NNNN.
 *
 * A whole mark counts wherever it stands. One with a lost character, or printed as figures after a
 * lost shift, counts only in its proper place: ZCZC at the start of a line and before a space, NNNN
 * as a line of its own. What lies outside messages is passed over. */
#pragma once

#include "proto/nbdp/mode_b_receiver.h"

enum {
    /* Characters in a message, which is over an hour of sending. The rest is passed over. */
    NAVTEX_FRAMER_LIMIT = 32768,
    NAVTEX_FRAMER_SILENCE_S = 20,
    NAVTEX_FRAMER_MEMORY = 16,
};

typedef struct {
    char header[5];   /* always four characters; '*' for one that was lost */
    const char *text; /* between the header's line and NNNN's; lasts until the handler returns */
    bool complete;    /* ended by NNNN, not by ZCZC, the emission's end, silence or the limit */
    int64_t first_sample, last_sample; /* of its first Z and of its last character */
    double ebn0_db, centre_hz;         /* means */
    size_t lost;                       /* characters of the text */
} navtex_received;

typedef void (*navtex_received_handler)(void *context, const navtex_received *message);

/* Start from {.sample_rate, .handler, .context}. */
typedef struct {
    double sample_rate;
    navtex_received_handler handler;
    void *context;

    nbdp_character recent[NAVTEX_FRAMER_MEMORY]; /* the newest first */
    bool open;
    buffer raw; /* since ZCZC */
    int64_t first_sample;
    double ebn0_sum, centre_sum;
} navtex_framer;

/* Takes what the receiver gives. */
void navtex_framer_take(navtex_framer *self, const nbdp_character *heard);

/* Tells how far the samples have come, so that silence can end a message. */
void navtex_framer_advance(navtex_framer *self, int64_t sample);

/* Ends any message under way, releases all memory and starts afresh. */
void navtex_framer_flush(navtex_framer *self);
