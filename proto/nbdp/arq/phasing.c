/* Phasing, automatic identification and rephasing (M.625-4 Annex 1, 3.5, 3.6 and 3.8). */
#include "proto/nbdp/arq/circuit.h"

enum {
    IDENTIFICATION_BLOCKS = 3,
    MAX_RETRANSMISSIONS = 4, /* 3.6.12 */
};

/* Where a block of 3.9.1 carries each of an identity's signals; FILL is RQ or alpha. */
enum {
    FILL = -1
};
static const int SHORT_LAYOUT[2][ARQ_BLOCK] = {{0, FILL, 1}, {2, 3, FILL}};
static const int LONG_LAYOUT[3][ARQ_BLOCK] = {{0, FILL, 1}, {FILL, 2, 3}, {4, 5, 6}};

static bool is_long(const nbdp_identity *identity)
{
    return identity->count == NBDP_LONG_IDENTITY;
}

static unsigned block_count(const nbdp_identity *identity)
{
    return is_long(identity) ? 3 : 2;
}

static arq_burst identity_block(const nbdp_identity *identity, unsigned index, uint8_t fill)
{
    const int *layout = is_long(identity) ? LONG_LAYOUT[index % 3] : SHORT_LAYOUT[index % 2];
    arq_burst block = {.count = ARQ_BLOCK};
    for (int i = 0; i < ARQ_BLOCK; i++)
        block.signals[i] = layout[i] == FILL ? fill : identity->signals[layout[i]];
    return block;
}

arq_burst arq_call_block(const nbdp_identity *called, unsigned index)
{
    return identity_block(called, index, NBDP_RQ);
}

static uint8_t checksum(const arq_circuit *call, unsigned index)
{
    uint8_t checksums[NBDP_CHECKSUMS];
    nbdp_identity_checksums(&call->called, checksums);
    return checksums[index];
}

static void announce(arq_machine *self)
{
    arq_circuit *call = &self->call;
    if (!call->connected)
        call->status.sending = call->status.master;
    arq_emit(self, call->connected ? ARQ_EVENT_REPHASED : ARQ_EVENT_CONNECTED,
             call->connected ? "" : call->status.other);
    call->connected = true;
    call->rephasing = false;
}

/* The master. */

arq_state arq_start_call(arq_machine *self, arq_burst heard)
{
    (void)heard;
    self->call.stage = 0;
    self->call.last_control = 0;
    return is_long(&self->call.called) ? STATE_CALL_7 : STATE_CALL_4;
}

arq_burst arq_say_call(arq_machine *self)
{
    return arq_call_block(&self->call.called, self->call.stage++);
}

static bool heard_twice(const arq_machine *self)
{
    return arq_burst_equal(self->heard[ARQ_CALL_BLOCKS - 1], self->heard[ARQ_CALL_BLOCKS - 2]);
}

/* 3.6.10, 3.6.11, 3.8.3 and 3.8.7 */
arq_state arq_open_as_master(arq_machine *self, arq_burst heard)
{
    arq_circuit *call = &self->call;
    announce(self);
    if (heard.signals[0] == NBDP_CS3)
        return call->interrupted == STATE_SEND ? arq_yield(self, heard) : STATE_YIELD;
    if (call->interrupted == STATE_RECEIVE)
        arq_queue_add_command(&call->priority, ARQ_COMMAND_OVER);
    return arq_send_block(self, heard);
}

/* 3.5.6 and 3.8.7 */
arq_state arq_count_control(arq_machine *self, arq_burst heard)
{
    return heard_twice(self) ? arq_open_as_master(self, heard) : STATE_SAME;
}

arq_state arq_finish_dismissal(arq_machine *self, arq_burst heard)
{
    (void)heard;
    if (self->call.wrong_checksums)
        return arq_close(self, ARQ_FAILURE_IDENTIFICATION,
                         "the station that answered gave the wrong checksum");
    return arq_close(self, ARQ_FAILURE_BUSY, "the station called is restoring another call");
}

/* 3.5.7 and 3.8.7 */
arq_state arq_hear_cs3(arq_machine *self, arq_burst heard)
{
    if (!self->call.rephasing)
        return arq_finish_dismissal(self, heard);
    return is_long(&self->call.called) ? STATE_SAME : arq_count_control(self, heard);
}

static arq_state next_identification(arq_machine *self, unsigned stage)
{
    self->call.stage = stage;
    self->call.wrong_checksums = 0;
    self->call.last_control = 0;
    self->waited = 0;
    return stage < IDENTIFICATION_BLOCKS ? STATE_IDENTIFY : STATE_CONFIRM;
}

/* 3.6.1 and 3.8.4 */
arq_state arq_hear_cs4(arq_machine *self, arq_burst heard)
{
    if (!self->call.rephasing)
        return next_identification(self, 0);
    self->reply = arq_block(NBDP_ALPHA, NBDP_ALPHA, NBDP_ALPHA);
    return arq_start_call(self, heard);
}

/* 3.5.8 and 3.8.3 */
arq_state arq_hear_cs5(arq_machine *self, arq_burst heard)
{
    (void)heard;
    return self->call.rephasing ? next_identification(self, 0) : STATE_DISMISS;
}

arq_burst arq_say_identification(arq_machine *self)
{
    return identity_block(&self->mmsi, self->call.stage, NBDP_ALPHA);
}

/* 3.6.12 */
arq_state arq_check_checksum(arq_machine *self, arq_burst heard)
{
    arq_circuit *call = &self->call;
    if (heard.signals[0] == checksum(call, call->stage))
        return next_identification(self, call->stage + 1);
    if (heard.signals[0] == call->last_control)
        return STATE_DISMISS;
    call->last_control = heard.signals[0];
    return ++call->wrong_checksums > MAX_RETRANSMISSIONS ? arq_finish_dismissal(self, heard)
                                                         : STATE_SAME;
}

/* The other side of 3.8.5. */
arq_state arq_hear_refusal(arq_machine *self, arq_burst heard)
{
    (void)heard;
    if (!heard_twice(self))
        return STATE_SAME;
    return arq_close(self, ARQ_FAILURE_IDENTIFICATION,
                     "the station called refused this station's identity");
}

/* The slave. */

/* Whether the latest blocks are a whole call signal, starting with any of its blocks. */
static bool is_call_to(const nbdp_identity *identity, const arq_burst heard[ARQ_CALL_BLOCKS])
{
    unsigned count = block_count(identity);
    for (unsigned first = 0; identity->count && first < count; first++) {
        unsigned same = 0;
        while (same < count && arq_burst_equal(heard[ARQ_CALL_BLOCKS - count + same],
                                               arq_call_block(identity, first + same)))
            same++;
        if (same == count)
            return true;
    }
    return false;
}

/* 3.6.9, 3.8.3.1, 3.8.3.2 and 3.8.8. A slave that had begun to yield carries on as IRS. */
static arq_state open_as_slave(arq_machine *self)
{
    arq_circuit *call = &self->call;
    bool first = !call->connected;
    announce(self);
    if (first)
        return call->wants_turn ? STATE_BREAK : STATE_RECEIVE;
    if (call->interrupted == STATE_RECEIVE || call->interrupted == STATE_YIELD)
        return arq_start_receiving(self, (arq_burst){0});
    return STATE_BREAK;
}

/* 3.5.5 and 3.8.2 */
arq_state arq_answer_call(arq_machine *self, const arq_burst heard[ARQ_CALL_BLOCKS])
{
    arq_circuit *call = &self->call;
    if (self->state == STATE_STANDBY) {
        bool by_mmsi = is_call_to(&self->mmsi, heard);
        if (!by_mmsi && (self->deaf_cycles || !is_call_to(&self->selcall, heard)))
            return STATE_SAME;
        *call = (arq_circuit){.called = by_mmsi ? self->mmsi : self->selcall, .number = NBDP_CS1};
        arq_emit(self, ARQ_EVENT_INCOMING, "");
    } else if (!is_call_to(&call->called, heard)) {
        return STATE_SAME;
    }
    call->stage = 0;
    return is_long(&call->called) ? STATE_ANSWER : open_as_slave(self);
}

arq_burst arq_say_answer(arq_machine *self)
{
    return arq_control(self->call.rephasing ? NBDP_CS5 : NBDP_CS4);
}

/* Copies the signals of identification block `index` into an identity, if it is such a block. */
static bool read_identification(arq_burst block, unsigned index, nbdp_identity *identity)
{
    nbdp_identity read = *identity;
    read.count = NBDP_LONG_IDENTITY;
    for (int i = 0; i < ARQ_BLOCK; i++) {
        int place = LONG_LAYOUT[index][i];
        uint8_t signal = block.signals[i];
        if (place == FILL ? signal != NBDP_ALPHA : nbdp_identity_signal_number(signal) < 0)
            return false;
        if (place != FILL)
            read.signals[place] = signal;
    }
    *identity = read;
    return true;
}

/* 3.6.3 to 3.6.7, 3.6.16 and 3.8.5. `stage` counts the blocks taken. */
arq_state arq_take_identification(arq_machine *self, arq_burst heard)
{
    arq_circuit *call = &self->call;
    nbdp_identity caller = call->caller;
    bool is_next =
        call->stage < IDENTIFICATION_BLOCKS && read_identification(heard, call->stage, &caller);
    if (!is_next && !(call->stage && read_identification(heard, call->stage - 1, &caller)))
        return STATE_SAME;
    if (call->rephasing && !nbdp_identity_equal(&caller, &call->caller))
        return STATE_REFUSE_BREAK;
    if (is_next) {
        call->stage++;
        self->waited = 0;
    }
    if (is_next || arq_burst_equal(heard, call->identification))
        self->reply = arq_control(checksum(call, call->stage - 1));
    call->identification = heard;
    call->caller = caller;
    return STATE_CHECK;
}

arq_state arq_finish_identification(arq_machine *self, arq_burst heard)
{
    (void)heard;
    if (self->call.stage < IDENTIFICATION_BLOCKS)
        return STATE_SAME;
    nbdp_identity_format(&self->call.caller, self->call.status.other);
    return open_as_slave(self);
}

/* 3.6.17 and 3.8.6 */
arq_state arq_drop_caller(arq_machine *self, arq_burst heard)
{
    (void)heard;
    self->reply = arq_control(NBDP_CS1);
    if (self->call.rephasing)
        return STATE_AWAIT_CALL;
    return arq_close(self, ARQ_FAILURE_IDENTIFICATION, "the caller ended the call unidentified");
}

/* Either. */

/* 3.8.1 */
arq_state arq_rephase(arq_machine *self, arq_burst heard)
{
    arq_circuit *call = &self->call;
    if (self->no_rephasing)
        return arq_close(self, ARQ_FAILURE_LOST, "nothing got through for 32 cycles");
    call->interrupted = self->state;
    call->rephasing = true;
    call->rephasing_cycles = 0;
    call->status.rephasings++;
    arq_emit(self, ARQ_EVENT_REPHASING, "");
    return call->status.master ? arq_start_call(self, heard) : STATE_AWAIT_CALL;
}

/* 3.5.4 */
arq_state arq_give_up_call(arq_machine *self, arq_burst heard)
{
    (void)heard;
    return arq_close(self, ARQ_FAILURE_NO_ANSWER, "the station did not answer in 128 cycles");
}

/* 3.6.18 */
arq_state arq_give_up_identification(arq_machine *self, arq_burst heard)
{
    (void)heard;
    return arq_close(self, ARQ_FAILURE_IDENTIFICATION,
                     "identification made no progress for 32 cycles");
}

/* 3.8.9 */
arq_state arq_give_up_rephasing(arq_machine *self, arq_burst heard)
{
    (void)heard;
    return arq_close(self, ARQ_FAILURE_LOST,
                     "the circuit was lost, and 32 cycles of rephasing did not restore it");
}
