/* Turns pairs into the characters of emissions (M.625-4 Annex 1, 4.5 and 4.6). A pair is held until
 * the signal is known to have lasted past it, and a doubtful one until some more have come. */
#pragma once

#include "proto/nbdp/identity.h"
#include "proto/nbdp/shift_model.h"
#include "proto/nbdp/tracker.h"

enum {
    NBDP_PRINTER_QUEUE = 64
};

typedef enum {
    NBDP_JOINING, /* no phasing was heard, so this may be the middle of a selective call */
    NBDP_COLLECTIVE,
    NBDP_CALLING, /* selective, and not for us so far */
    NBDP_CALLED,
    NBDP_SELECTED,
} nbdp_printer_state;

/* Gives a character with the pair it came from, or 0 at the end of an emission. */
typedef void (*nbdp_printer_handler)(void *context, char character, const nbdp_heard_pair *from);

/* Start from {.handler, .context, .identity}; an identity of no signals is never called. */
typedef struct {
    nbdp_printer_handler handler;
    void *context;
    nbdp_identity identity;
    nbdp_printer_state state;
    nbdp_shift_model shift;
    nbdp_heard_pair queue[NBDP_PRINTER_QUEUE];
    int count;
    int sure; /* how many of them count */
    nbdp_heard_pair last;
    uint8_t recent[NBDP_LONG_IDENTITY + 2]; /* signals, the latest last */
    int phasing_run;
    bool printing; /* a character has been given since the last end */
} nbdp_printer;

/* Takes the next pair. */
void nbdp_printer_take(nbdp_printer *self, const nbdp_heard_pair *heard);

/* Prints what counts without waiting for more. */
void nbdp_printer_hurry(nbdp_printer *self);

/* The signal is gone: prints what counts and drops the rest. */
void nbdp_printer_break(nbdp_printer *self);

/* After a break, the same emission goes on at `time`, with so many pairs missed. */
void nbdp_printer_resume(nbdp_printer *self, int missed, double time);

/* After a break, gives the end of the emission if any of it was printed. */
void nbdp_printer_end(nbdp_printer *self);

/* After a break, another emission starts. */
void nbdp_printer_begin(nbdp_printer *self, nbdp_printer_state state);
