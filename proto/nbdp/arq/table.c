/* The states of mode A and what moves between them. docs/arq.md has the same in words. */
#include "common/util/mem.h"
#include "proto/nbdp/arq/circuit.h"

typedef enum {
    IN_MUTILATED,
    IN_CS1_OR_2,
    IN_CS3,
    IN_CS4,
    IN_CS5,
    IN_RQ,
    IN_CHECKSUM,
    IN_RQ_BLOCK,     /* RQ RQ RQ */
    IN_CHANGE_BLOCK, /* beta alpha beta */
    IN_END_BLOCK,    /* alpha alpha alpha */
    IN_WITH_RQ,
    IN_WITH_ALPHA,
    IN_INFORMATION,
} input;

#define CONTROL(signal)   \
    {                     \
        1,                \
        {                 \
            NBDP_##signal \
        }                 \
    }
#define BLOCK(a, b, c)                   \
    {                                    \
        ARQ_BLOCK,                       \
        {                                \
            NBDP_##a, NBDP_##b, NBDP_##c \
        }                                \
    }

static const struct {
    arq_burst burst;
    input kind;
} SERVICE_BURSTS[] = {
    {CONTROL(CS1), IN_CS1_OR_2},
    {CONTROL(CS2), IN_CS1_OR_2},
    {CONTROL(CS3), IN_CS3},
    {CONTROL(CS4), IN_CS4},
    {CONTROL(CS5), IN_CS5},
    {CONTROL(RQ), IN_RQ},
    {BLOCK(RQ, RQ, RQ), IN_RQ_BLOCK},
    {BLOCK(BETA, ALPHA, BETA), IN_CHANGE_BLOCK},
    {BLOCK(ALPHA, ALPHA, ALPHA), IN_END_BLOCK},
};

/* What each state listens for, and sends unless an action says otherwise; and what it does after
 * `limit` cycles without progress: `expire`, or else the move to `after`. */
typedef struct {
    arq_phase phase;
    arq_hearing hears;
    arq_burst sends;
    arq_state after;
    arq_burst (*say)(arq_machine *self);
    unsigned limit;
    arq_action *expire;
} state_row;

/* clang-format off */
static const state_row STATES[STATE_COUNT] = {
    [STATE_STANDBY] = {ARQ_STANDBY, ARQ_HEAR_CALL},
    [STATE_START] = {ARQ_CALLING, ARQ_HEAR_NOTHING, .limit = 1, arq_start_call},
    [STATE_CALL_4] = {ARQ_CALLING, ARQ_HEAR_FIRST_ANSWER, .say = arq_say_call,
                      ARQ_N0_CALL, arq_give_up_call},
    [STATE_CALL_7] = {ARQ_CALLING, ARQ_HEAR_FIRST_ANSWER, .say = arq_say_call,
                      ARQ_N0_CALL, arq_give_up_call},
    [STATE_IDENTIFY] = {ARQ_IDENTIFYING, ARQ_HEAR_CONTROL, .say = arq_say_identification,
                        ARQ_N2_IDENTIFY, arq_give_up_identification},
    [STATE_CONFIRM] = {ARQ_IDENTIFYING, ARQ_HEAR_CONTROL, BLOCK(RQ, RQ, RQ),
                       .limit = ARQ_N2_IDENTIFY, arq_give_up_identification},
    [STATE_DISMISS] = {ARQ_ENDING, ARQ_HEAR_CONTROL, BLOCK(ALPHA, ALPHA, ALPHA),
                       .limit = ARQ_N4_END, arq_finish_dismissal},
    [STATE_ANSWER] = {ARQ_IDENTIFYING, ARQ_HEAR_BLOCK, .say = arq_say_answer,
                      ARQ_N2_IDENTIFY, arq_give_up_identification},
    [STATE_CHECK] = {ARQ_IDENTIFYING, ARQ_HEAR_BLOCK, CONTROL(RQ),
                     .limit = ARQ_N2_IDENTIFY, arq_give_up_identification},
    [STATE_AWAIT_CALL] = {ARQ_REPHASING, ARQ_HEAR_CALL},
    [STATE_REFUSE_BREAK] = {ARQ_REPHASING, ARQ_HEAR_BLOCK, CONTROL(CS3),
                            .limit = ARQ_N4_END, .after = STATE_AWAIT_CALL},
    [STATE_REFUSE_TAKE] = {ARQ_REPHASING, ARQ_HEAR_CHANGE, BLOCK(RQ, RQ, RQ),
                           .limit = ARQ_N4_END, .after = STATE_AWAIT_CALL},
    [STATE_REFUSE_END] = {ARQ_REPHASING, ARQ_HEAR_CONTROL, BLOCK(ALPHA, ALPHA, ALPHA),
                          .limit = ARQ_N4_END, .after = STATE_AWAIT_CALL},
    [STATE_SEND] = {ARQ_TRAFFIC, ARQ_HEAR_CONTROL, BLOCK(RQ, RQ, RQ),
                    .limit = ARQ_N3_REPEAT, arq_rephase},
    [STATE_YIELD] = {ARQ_TRAFFIC, ARQ_HEAR_EITHER, BLOCK(BETA, ALPHA, BETA),
                     .limit = ARQ_N3_REPEAT, arq_rephase},
    [STATE_RECEIVE] = {ARQ_TRAFFIC, ARQ_HEAR_BLOCK, .say = arq_say_number,
                       ARQ_N3_REPEAT, arq_rephase},
    [STATE_BREAK] = {ARQ_TRAFFIC, ARQ_HEAR_BLOCK, CONTROL(CS3),
                     .limit = ARQ_N3_REPEAT, arq_rephase},
    [STATE_TAKE] = {ARQ_TRAFFIC, ARQ_HEAR_CHANGE, .say = arq_say_taking,
                    ARQ_N3_REPEAT, arq_rephase},
    [STATE_END] = {ARQ_ENDING, ARQ_HEAR_CONTROL, BLOCK(ALPHA, ALPHA, ALPHA),
                   .limit = ARQ_N4_END, arq_give_up_end},
};
/* clang-format on */

/* The action, or else the move to `next`. Any other input leaves the state as it is. */
static const struct {
    arq_action *action;
    arq_state next;
} MOVES[STATE_COUNT][IN_INFORMATION + 1] = {
    [STATE_CALL_4][IN_CS1_OR_2] = {arq_count_control},
    [STATE_CALL_4][IN_CS3] = {arq_hear_cs3},
    [STATE_CALL_7][IN_CS3] = {arq_hear_cs3},
    [STATE_CALL_7][IN_CS4] = {arq_hear_cs4},
    [STATE_CALL_7][IN_CS5] = {arq_hear_cs5},
    [STATE_IDENTIFY][IN_CHECKSUM] = {arq_check_checksum},
    [STATE_IDENTIFY][IN_CS3] = {arq_hear_refusal},
    [STATE_CONFIRM][IN_CS1_OR_2] = {arq_open_as_master},
    [STATE_CONFIRM][IN_CS3] = {arq_open_as_master},
    [STATE_DISMISS][IN_CS1_OR_2] = {arq_finish_dismissal},

    [STATE_ANSWER][IN_WITH_ALPHA] = {arq_take_identification},
    [STATE_ANSWER][IN_END_BLOCK] = {arq_drop_caller},
    [STATE_CHECK][IN_WITH_ALPHA] = {arq_take_identification},
    [STATE_CHECK][IN_INFORMATION] = {arq_take_identification},
    [STATE_CHECK][IN_RQ_BLOCK] = {arq_finish_identification},
    [STATE_CHECK][IN_END_BLOCK] = {arq_drop_caller},
    [STATE_REFUSE_BREAK][IN_CHANGE_BLOCK] = {.next = STATE_REFUSE_TAKE},
    [STATE_REFUSE_BREAK][IN_END_BLOCK] = {arq_drop_caller},
    [STATE_REFUSE_TAKE][IN_CS1_OR_2] = {.next = STATE_REFUSE_END},
    [STATE_REFUSE_END][IN_CS1_OR_2] = {.next = STATE_AWAIT_CALL},

    [STATE_SEND][IN_CS1_OR_2] = {arq_send_block},
    [STATE_SEND][IN_CS3] = {arq_yield},
    [STATE_YIELD][IN_RQ] = {arq_start_receiving},
    [STATE_YIELD][IN_RQ_BLOCK] = {arq_start_receiving},
    [STATE_RECEIVE][IN_INFORMATION] = {arq_receive_block},
    [STATE_RECEIVE][IN_WITH_RQ] = {arq_hear_repetition},
    [STATE_RECEIVE][IN_CHANGE_BLOCK] = {.next = STATE_TAKE},
    [STATE_RECEIVE][IN_END_BLOCK] = {arq_hear_end},
    [STATE_BREAK][IN_CHANGE_BLOCK] = {.next = STATE_TAKE},
    [STATE_BREAK][IN_WITH_RQ] = {arq_hear_repetition},
    [STATE_BREAK][IN_END_BLOCK] = {arq_hear_end},
    [STATE_TAKE][IN_CS1_OR_2] = {arq_send_block},
    [STATE_END][IN_CS1_OR_2] = {arq_finish_end},
};

static input classify(arq_burst heard)
{
    for (size_t i = 0; i < COUNT_OF(SERVICE_BURSTS); i++)
        if (arq_burst_equal(heard, SERVICE_BURSTS[i].burst))
            return SERVICE_BURSTS[i].kind;
    if (heard.count == 1 && nbdp_identity_signal_number(heard.signals[0]) >= 0)
        return IN_CHECKSUM;
    if (heard.count != ARQ_BLOCK)
        return IN_MUTILATED;
    for (int i = 0; i < ARQ_BLOCK; i++)
        if (!nbdp_signal_is_valid(heard.signals[i]))
            return IN_MUTILATED;
    if (memchr(heard.signals, NBDP_RQ, ARQ_BLOCK))
        return IN_WITH_RQ;
    return memchr(heard.signals, NBDP_ALPHA, ARQ_BLOCK) ? IN_WITH_ALPHA : IN_INFORMATION;
}

static void enter(arq_machine *self, arq_state next)
{
    if (next == STATE_SAME || next == self->state)
        return;
    self->state = next;
    self->waited = 0;
}

static arq_burst speak(arq_machine *self)
{
    const state_row *row = &STATES[self->state];
    arq_burst reply = self->reply;
    self->reply = (arq_burst){0};
    if (reply.count)
        return reply;
    return row->say ? row->say(self) : row->sends;
}

static void count_cycle(arq_machine *self, input kind)
{
    for (size_t i = 0; i < ARQ_MAX_BARS; i++)
        self->bars[i].cycles -= self->bars[i].cycles > 0;
    self->deaf_cycles -= self->deaf_cycles > 0;
    if (self->state == STATE_STANDBY)
        return;
    arq_phase phase = STATES[self->state].phase;
    self->waited++;
    self->call.rephasing_cycles++;
    self->call.status.cycles++;
    self->call.status.mutilated +=
        kind == IN_MUTILATED && (phase == ARQ_TRAFFIC || phase == ARQ_IDENTIFYING);
}

static void check_counters(arq_machine *self, arq_burst heard)
{
    const state_row *row = &STATES[self->state];
    self->call.status.repetitions += row->phase == ARQ_TRAFFIC && self->waited > 0;
    if (self->call.rephasing && self->call.rephasing_cycles >= ARQ_N5_REPHASE) {
        self->reply = (arq_burst){0};
        enter(self, arq_give_up_rephasing(self, heard));
    } else if (row->limit && self->waited >= row->limit) {
        self->reply = (arq_burst){0};
        enter(self, row->expire ? row->expire(self, heard) : row->after);
    }
}

arq_burst arq_machine_step(arq_machine *self, arq_burst heard)
{
    input kind = classify(heard);
    memmove(self->heard, self->heard + 1, sizeof self->heard - sizeof heard);
    self->heard[ARQ_CALL_BLOCKS - 1] = heard;
    count_cycle(self, kind);
    arq_action *action = MOVES[self->state][kind].action;
    if (STATES[self->state].hears == ARQ_HEAR_CALL)
        enter(self, arq_answer_call(self, self->heard));
    else
        enter(self, action ? action(self, heard) : MOVES[self->state][kind].next);
    self->call.missed = kind == IN_MUTILATED;
    check_counters(self, heard);
    return speak(self);
}

arq_burst arq_machine_offer_call(arq_machine *self, const arq_burst heard[ARQ_CALL_BLOCKS])
{
    if (STATES[self->state].hears != ARQ_HEAR_CALL)
        return (arq_burst){0};
    enter(self, arq_answer_call(self, heard));
    return speak(self);
}

arq_hearing arq_machine_hearing(const arq_machine *self)
{
    arq_hearing hears = STATES[self->state].hears;
    return hears == ARQ_HEAR_EITHER && !self->call.status.master ? ARQ_HEAR_CONTROL : hears;
}

arq_status arq_machine_status(const arq_machine *self)
{
    arq_status status = self->call.status;
    status.phase = self->call.rephasing ? ARQ_REPHASING : STATES[self->state].phase;
    return status;
}
