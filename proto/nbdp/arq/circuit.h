/* The inside of the machine, shared by its table and the table's actions. */
#pragma once

#include "proto/nbdp/arq/machine.h"
#include "proto/nbdp/identity.h"

/* The counters of Appendix 1, in cycles. */
enum {
    ARQ_N0_CALL = 128,
    ARQ_N1_PAUSE = 128,
    ARQ_N2_IDENTIFY = 32,
    ARQ_N3_REPEAT = 32,
    ARQ_N4_END = 4,
    ARQ_N5_REPHASE = 32,
    ARQ_MAX_BARS = ARQ_N1_PAUSE / 2, /* no call fails in less than two cycles */
};

typedef enum {
    STATE_SAME, /* as the result of an action: no change */
    STATE_STANDBY,
    /* The master's phasing and rephasing. */
    STATE_START,
    STATE_CALL_4,
    STATE_CALL_7,
    STATE_IDENTIFY,
    STATE_CONFIRM,
    STATE_DISMISS,
    /* The slave's. */
    STATE_ANSWER,
    STATE_CHECK,
    STATE_AWAIT_CALL,
    STATE_REFUSE_BREAK,
    STATE_REFUSE_TAKE,
    STATE_REFUSE_END,
    /* Traffic. */
    STATE_SEND,
    STATE_YIELD,
    STATE_RECEIVE,
    STATE_BREAK,
    STATE_TAKE,
    STATE_END,
    STATE_COUNT,
} arq_state;

/* All that lasts for one call. */
typedef struct {
    arq_status status;
    nbdp_identity called;
    nbdp_identity caller;
    unsigned stage; /* of the call signal, or of identification */
    uint8_t last_control;
    unsigned wrong_checksums;
    arq_burst identification; /* the slave's latest such block */

    bool connected;
    bool rephasing;
    unsigned rephasing_cycles;
    arq_state interrupted;

    uint8_t number;     /* CS1 or CS2: the block being sent, or the one being asked for */
    arq_queue queue;    /* the user's */
    arq_queue priority; /* what the protocol itself must send first */
    arq_queue *source;  /* of `piece`, while that awaits acknowledgement */
    arq_piece piece;
    char last_queued;
    bool ending;
    bool wants_turn;
    bool breaking_in; /* until the user has the turn, which giving an answer-back is not */
    arq_printer printer;
    unsigned answerback_wait; /* in blocks; 0 if none is awaited */
    char answerback[ARQ_MAX_ANSWERBACK + ARQ_BLOCK + 3];
    bool missed; /* the last cycle's block */
} arq_circuit;

struct arq_machine {
    nbdp_identity mmsi;
    nbdp_identity selcall;
    char answerback[ARQ_MAX_ANSWERBACK + 1];
    bool no_rephasing;

    arq_state state;
    unsigned waited; /* cycles in this state without progress */
    arq_burst heard[ARQ_CALL_BLOCKS];
    arq_burst reply; /* an action's, in place of what the state sends */
    arq_circuit call;

    struct {
        nbdp_identity identity; /* not to be called for `cycles` (3.5.4) */
        unsigned cycles;
    } bars[ARQ_MAX_BARS];
    size_t next_bar;
    unsigned deaf_cycles; /* for which four-signal calls are not answered */

    buffer events;
    bool reporting;
};

/* Does what a burst calls for, and returns the next state. */
typedef arq_state arq_action(arq_machine *self, arq_burst heard);

/* machine.c */
void arq_emit(arq_machine *self, arq_event_kind kind, const char *text);
arq_state arq_close(arq_machine *self, arq_failure failure, const char *cause);

/* phasing.c: 3.5, 3.6 and 3.8 */
arq_burst arq_call_block(const nbdp_identity *called, unsigned index);
arq_state arq_answer_call(arq_machine *self, const arq_burst heard[ARQ_CALL_BLOCKS]);
arq_action arq_start_call, arq_count_control, arq_hear_cs3, arq_hear_cs4, arq_hear_cs5,
    arq_check_checksum, arq_hear_refusal, arq_open_as_master, arq_take_identification,
    arq_finish_identification, arq_drop_caller, arq_rephase, arq_give_up_call,
    arq_give_up_identification, arq_give_up_rephasing, arq_finish_dismissal;
arq_burst arq_say_call(arq_machine *self);
arq_burst arq_say_identification(arq_machine *self);
arq_burst arq_say_answer(arq_machine *self);

/* traffic.c: 3.7 */
void arq_deliver_answerback(arq_machine *self);
void arq_release_plus(arq_machine *self);
arq_action arq_send_block, arq_yield, arq_start_receiving, arq_receive_block, arq_hear_repetition,
    arq_hear_end, arq_finish_end, arq_give_up_end;
arq_burst arq_say_number(arq_machine *self);
arq_burst arq_say_taking(arq_machine *self);
