/* The telex channel's radio and terminal. An ARQ station has a few hundredths of a second to answer
 * in, so they run on a thread of their own, which never waits for the disk. The functions here are
 * for the service's thread, which gives orders and collects the news. */
#pragma once

#include "common/service/config.h"
#include "proto/nbdp/arq/report.h"

typedef struct line line;

typedef struct {
    bool radio_ready;  /* it takes bursts, and gives samples */
    bool channel_free; /* nobody has been heard for over two cycles */
    bool idle;         /* there is no call, and no news of one */
    uint64_t bursts_sent;
    uint64_t bursts_missed;
} line_status;

typedef enum {
    LINE_TEXT,
    LINE_OVER,
    LINE_BREAK_IN,
    LINE_WHO_ARE_YOU,
    LINE_END,
    LINE_ORDER_COUNT,
} line_order;

/* Opens the radio and starts the thread, muted. */
line *line_open(const config *settings, sc_error *err);

/* Stops the thread. The news can still be taken. */
void line_halt(line *self);

/* Releases it; NULL is allowed. */
void line_close(line *self);

/* How things stand. */
line_status line_look(line *self);

/* Moves what has happened to the end of the array `news`, as {time, kind, text, acknowledged,
 * sending}: the members of an arq_event. Each call or emission closes with ENDED or FAILED. */
void line_take_news(line *self, json_t *news);

/* Starts an ARQ call. ERROR_CONFLICT unless the line is idle. */
bool line_call(line *self, const char *ship, sc_error *err);

/* Starts a mode B emission, to one ship or for NULL to all. ERROR_CONFLICT likewise. */
bool line_emit(line *self, const char *ship, const char *text, sc_error *err);

/* The two below concern the call that the news taken so far tells of, and never a later one. */

/* Gives the terminal an order; false if it was not taken. */
bool line_give(line *self, line_order order, const char *text);

/* Falls silent. The call fails with that cause. */
void line_abort(line *self, const char *cause);

/* With a cause, fails any call, and answers none until it is called with NULL. */
void line_mute(line *self, const char *cause);
