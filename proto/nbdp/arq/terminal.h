/* A mode A (ARQ) terminal of M.625-4 Annex 1, section 3: master or slave, from samples to text.
 * It has no clock: time is what the blocks of samples say, so it must be given them all the while,
 * silence too. See docs/arq.md. */
#pragma once

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

#include "common/util/error.h"
#include "proto/nbdp/arq/report.h"

enum {
    ARQ_SAMPLE_RATE = 4000,
    ARQ_MAX_BURST_SAMPLES = 840, /* a block: 210 ms */
    ARQ_MAX_DELAY_MS = 80,
};

/* Samples of unit amplitude about 0 Hz, to go out from `start_ns`. Valid during the call only. A
 * burst that cannot be sent in time should be dropped: the protocol repeats it. */
typedef void (*arq_burst_handler)(void *context, int64_t start_ns, const float complex *samples,
                                  size_t count);

typedef struct {
    const char *mmsi;       /* nine digits, or NULL */
    const char *selcall;    /* four or five digits, or NULL; with no MMSI, only such calls work */
    const char *answerback; /* up to ARQ_MAX_ANSWERBACK printable characters, or NULL */
    /* As slave, from the end of what is heard to the start of the answer (1.7): 20 to 80, or 0 for
     * 80. The answer is handed over with the first samples that reach 5 ms past that end. */
    int answer_delay_ms;
    /* As master, a burst is handed over as soon as the answer to the last is heard, and at the
     * latest with the first samples that reach this far before its start: 20 to 80, or 0 for 70.
     * The other's delay and the path there and back must fit in 170 ms less this. */
    int lead_ms;
    bool no_rephasing; /* 3.8.1, note 1 */
    arq_burst_handler on_burst;
    arq_event_handler on_event; /* may give commands, but not samples */
    void *context;
} arq_options;

typedef struct arq_terminal arq_terminal;

/* A terminal in standby, which answers calls to either of its identities. */
arq_terminal *arq_terminal_create(const arq_options *options, sc_error *err);

/* Releases it; NULL is allowed. */
void arq_terminal_destroy(arq_terminal *self);

/* Takes received samples, of which the first was heard at `start_ns`: at any level, centred within
 * 50 Hz of 0, best 20 ms at a time. A gap in time counts as silence. */
void arq_terminal_execute(arq_terminal *self, int64_t start_ns, const float complex *samples,
                          size_t count);

/* Calls an MMSI (seven signals) or a selective call number (four). ERROR_CONFLICT unless in
 * standby; ERROR_UNAVAILABLE for 128 cycles after a call to the same identity failed (3.5.4). */
bool arq_terminal_call(arq_terminal *self, const char *identity, sc_error *err);

/* The commands below need a call, from arq_terminal_call or ARQ_EVENT_INCOMING on, and otherwise
 * give ERROR_CONFLICT. Text, hand-over, WRU and end take effect in the order given, and wait while
 * the other station is sending. What is left when the call ends is dropped. */

/* Queues text of nbdp_is_printable characters; any other is refused, and so are "+?" in a row,
 * which would hand over, and more than ARQ_MAX_QUEUED characters waiting. */
bool arq_terminal_send(arq_terminal *self, const char *text, sc_error *err);

/* Lets the other station send, after what is queued (3.7.11.1). */
bool arq_terminal_hand_over(arq_terminal *self, sc_error *err);

/* Takes the turn to send at once (3.7.11.3); does nothing if this station has it. */
bool arq_terminal_break_in(arq_terminal *self, sc_error *err);

/* Asks for the other's answer-back, after what is queued (3.7.13). The turn comes back itself. */
bool arq_terminal_ask_answerback(arq_terminal *self, sc_error *err);

/* Ends the call when all that is queued is acknowledged, breaking in once the other station is
 * idle (3.7.14). Nothing more can be queued. */
bool arq_terminal_end(arq_terminal *self, sc_error *err);

/* Falls silent at once. A call in progress fails with ARQ_FAILURE_ABORTED. */
void arq_terminal_abort(arq_terminal *self);

/* Its state and counters, for display. */
arq_status arq_terminal_status(const arq_terminal *self);
