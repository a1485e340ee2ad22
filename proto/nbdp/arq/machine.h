/* Mode A at the level of blocks and control signals (M.625-4 Annex 1, 3.5 to 3.8): one step to a
 * cycle. terminal.h describes the commands. */
#pragma once

#include "common/util/error.h"
#include "proto/nbdp/arq/burst.h"
#include "proto/nbdp/arq/report.h"
#include "proto/nbdp/arq/text.h"

typedef struct {
    const char *mmsi;
    const char *selcall;
    const char *answerback;
    bool no_rephasing;
} arq_machine_options;

/* What the next step should be given. */
typedef enum {
    ARQ_HEAR_CALL,         /* any block: there is no cycle to keep to */
    ARQ_HEAR_NOTHING,      /* a call is about to start */
    ARQ_HEAR_FIRST_ANSWER, /* a control signal, at a time not yet known */
    ARQ_HEAR_CONTROL,
    ARQ_HEAR_BLOCK,
    ARQ_HEAR_CHANGE, /* a control signal, though the other may still be sending blocks */
    ARQ_HEAR_EITHER, /* a block if it starts with RQ, and otherwise a control signal */
} arq_hearing;

typedef struct arq_machine arq_machine;

/* A machine in standby. */
arq_machine *arq_machine_create(const arq_machine_options *options, sc_error *err);

/* Releases it; NULL is allowed. */
void arq_machine_destroy(arq_machine *self);

/* What it listens for. */
arq_hearing arq_machine_hearing(const arq_machine *self);

/* Takes what was heard in a cycle, and returns what to send next. */
arq_burst arq_machine_step(arq_machine *self, arq_burst heard);

/* During ARQ_HEAR_CALL, tries what was heard in three cycles running, oldest first, without
 * counting a cycle. Returns the answer if that was this station's call signal. */
arq_burst arq_machine_offer_call(arq_machine *self, const arq_burst heard[ARQ_CALL_BLOCKS]);

/* Gives the events that are waiting. The handler may give commands. */
void arq_machine_report(arq_machine *self, arq_event_handler handler, void *context);

/* The commands. arq_machine_command takes OVER, WRU and END. */
bool arq_machine_call(arq_machine *self, const char *identity, sc_error *err);
bool arq_machine_send(arq_machine *self, const char *text, sc_error *err);
bool arq_machine_command(arq_machine *self, arq_command command, sc_error *err);
bool arq_machine_break_in(arq_machine *self, sc_error *err);
void arq_machine_abort(arq_machine *self);

/* Its state and counters. */
arq_status arq_machine_status(const arq_machine *self);
