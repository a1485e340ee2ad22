/* Text and commands to information blocks, and back (M.625-4 Annex 1, 3.7). */
#pragma once

#include "common/util/error.h"
#include "proto/nbdp/arq/burst.h"

/* Commands stand in a queue among the characters. Each makes a block of its own. */
typedef enum {
    ARQ_NO_COMMAND,
    ARQ_COMMAND_OVER,
    ARQ_COMMAND_WRU,
    ARQ_COMMAND_END,
    ARQ_COMMAND_IDLE,
} arq_command;

typedef struct {
    size_t item;
    size_t part; /* how many of that character's signals are behind */
    nbdp_case shift;
} arq_place;

/* Start from {0}. */
typedef struct {
    buffer items;
    buffer scratch;
    arq_place done; /* how far the other station has acknowledged */
} arq_queue;

/* A block, and what its acknowledgement would mean. */
typedef struct {
    arq_burst block;
    arq_command command;
    size_t characters; /* that it completes */
    arq_place end;
} arq_piece;

/* Refuses text that cannot be sent after the character `before`. */
bool arq_text_check(const char *text, char before, const char *field, sc_error *err);

/* Adds checked text, or a command. */
void arq_queue_add_text(arq_queue *self, const char *text);
void arq_queue_add_command(arq_queue *self, arq_command command);

/* How many characters and commands are not yet acknowledged. */
size_t arq_queue_waiting(const arq_queue *self);

/* The first block that is not acknowledged, filled with idle signals where there is no more. */
arq_piece arq_queue_peek(arq_queue *self);

/* Takes a piece, from the latest arq_queue_peek, as acknowledged. */
void arq_queue_advance(arq_queue *self, const arq_piece *piece);

/* Makes the next block start a character afresh and state its case. */
void arq_queue_restate(arq_queue *self);

/* Empties the queue and releases its memory. */
void arq_queue_free(arq_queue *self);

/* The receiving side. Start from {0}. */
typedef struct {
    nbdp_case shift;
    bool after_plus; /* which is held back until it is known not to start "+?" */
} arq_printer;

/* Writes what a block prints, and returns the OVER or WRU that it completes, if any. */
arq_command arq_printer_take(arq_printer *self, arq_burst block, char text[ARQ_BLOCK + 2]);
