/* Traffic, change-over, answer-back and the end of communication (M.625-4 Annex 1, 3.7). */
#include <stdio.h>

#include "proto/nbdp/arq/circuit.h"

enum {
    ANSWERBACK_BLOCKS = 64, /* room for the longest, with a shift before each character */
};

static uint8_t other_number(uint8_t number)
{
    return number == NBDP_CS1 ? NBDP_CS2 : NBDP_CS1;
}

void arq_deliver_answerback(arq_machine *self)
{
    arq_circuit *call = &self->call;
    if (!call->answerback_wait)
        return;
    call->answerback_wait = 0;
    char *text = call->answerback + strspn(call->answerback, " \n");
    for (size_t length = strlen(text); length && strchr(" \n", text[length - 1]); length--)
        text[length - 1] = 0;
    arq_emit(self, ARQ_EVENT_ANSWERBACK, text);
    call->answerback[0] = 0;
}

/* A block has got through, in either direction. */
static void progress(arq_machine *self)
{
    self->waited = 0;
    if (self->call.answerback_wait > 1)
        self->call.answerback_wait--;
    else
        arq_deliver_answerback(self);
}

static void set_direction(arq_machine *self, bool sending)
{
    arq_circuit *call = &self->call;
    if (call->status.sending == sending)
        return;
    arq_release_plus(self);
    if (sending)
        arq_deliver_answerback(self);
    call->status.sending = sending;
    arq_queue_restate(&call->queue);
    arq_emit(self, ARQ_EVENT_DIRECTION, "");
}

/* The information sending station. */

static void acknowledge(arq_machine *self)
{
    arq_circuit *call = &self->call;
    progress(self);
    arq_queue_advance(call->source, &call->piece);
    /* 3.7.1: the circuit has one case. The protocol's own blocks leave it as they found it. */
    for (int i = 0; call->source == &call->queue && i < ARQ_BLOCK; i++)
        nbdp_decode_signal(call->piece.block.signals[i], &call->printer.shift);
    if (call->source == &call->queue && call->piece.characters) {
        call->status.acknowledged += call->piece.characters;
        arq_emit(self, ARQ_EVENT_ACKNOWLEDGED, "");
    }
    if (call->piece.command == ARQ_COMMAND_WRU)
        call->answerback_wait = ANSWERBACK_BLOCKS;
    call->source = NULL;
}

static void choose_block(arq_circuit *call)
{
    if (call->answerback_wait && !arq_queue_waiting(&call->priority))
        arq_queue_add_command(&call->priority, ARQ_COMMAND_IDLE);
    call->source = arq_queue_waiting(&call->priority) ? &call->priority : &call->queue;
    if (call->source == &call->priority)
        arq_queue_restate(&call->queue);
    else
        call->breaking_in = false;
    call->piece = arq_queue_peek(call->source);
}

/* 3.7.7 to 3.7.9 */
arq_state arq_send_block(arq_machine *self, arq_burst heard)
{
    arq_circuit *call = &self->call;
    call->wants_turn = false;
    set_direction(self, true);
    if (call->source && heard.signals[0] != call->number)
        acknowledge(self);
    call->number = heard.signals[0];
    if (!call->source)
        choose_block(call);
    self->reply = call->piece.block;
    return call->piece.command == ARQ_COMMAND_END ? STATE_END : STATE_SEND;
}

/* 3.7.11.4. CS3 acknowledges only a block that asked for it; text is kept for the next turn
 * (3.7.3). The number is the one that 3.7.11.6 will send. */
arq_state arq_yield(arq_machine *self, arq_burst heard)
{
    (void)heard;
    arq_circuit *call = &self->call;
    if (call->piece.command == ARQ_COMMAND_OVER || call->piece.command == ARQ_COMMAND_WRU)
        acknowledge(self);
    call->source = NULL;
    arq_queue_free(&call->priority);
    call->number = other_number(call->number);
    return STATE_YIELD;
}

/* 3.7.14.3 */
arq_state arq_finish_end(arq_machine *self, arq_burst heard)
{
    return heard.signals[0] == self->call.number ? STATE_SAME
                                                 : arq_close(self, ARQ_FAILURE_NONE, "");
}

/* 3.7.14.1. All the text was acknowledged before, so the call has not failed. */
arq_state arq_give_up_end(arq_machine *self, arq_burst heard)
{
    (void)heard;
    return arq_close(self, ARQ_FAILURE_NONE, "");
}

/* The information receiving station. */

/* 3.7.11.6 */
arq_state arq_start_receiving(arq_machine *self, arq_burst heard)
{
    (void)heard;
    set_direction(self, false);
    self->call.wants_turn |= self->call.breaking_in;
    return STATE_RECEIVE;
}

arq_burst arq_say_number(arq_machine *self)
{
    return arq_control(self->call.number);
}

/* 3.7.11.5 */
arq_burst arq_say_taking(arq_machine *self)
{
    return self->call.status.master ? arq_control(NBDP_RQ) : arq_block(NBDP_RQ, NBDP_RQ, NBDP_RQ);
}

static bool is_call_block(const arq_circuit *call, arq_burst heard, unsigned index)
{
    return !call->status.master && call->called.count == NBDP_LONG_IDENTITY &&
           arq_burst_equal(heard, arq_call_block(&call->called, index));
}

/* A block with RQ in it. If it is of the call signal, the master is rephasing already. */
arq_state arq_hear_repetition(arq_machine *self, arq_burst heard)
{
    bool called = is_call_block(&self->call, heard, 0) || is_call_block(&self->call, heard, 1);
    return called ? arq_rephase(self, heard) : STATE_SAME;
}

static void print(arq_machine *self, const char *text)
{
    arq_circuit *call = &self->call;
    size_t length = strlen(call->answerback);
    if (call->answerback_wait && length + strlen(text) < sizeof call->answerback) {
        snprintf(call->answerback + length, sizeof call->answerback - length, "%s", text);
    } else if (*text) {
        arq_deliver_answerback(self);
        call->status.received += strlen(text);
        arq_emit(self, ARQ_EVENT_TEXT, text);
    }
}

/* Prints a "+" that was held back, once no "?" can follow it. */
void arq_release_plus(arq_machine *self)
{
    if (self->call.printer.after_plus)
        print(self, "+");
    self->call.printer.after_plus = false;
}

/* 3.7.13.2 */
static void queue_answerback(arq_machine *self)
{
    arq_queue *queue = &self->call.priority;
    arq_queue_free(queue);
    if (*self->answerback) {
        arq_queue_add_text(queue, "\n");
        arq_queue_add_text(queue, self->answerback);
    }
    arq_queue_add_command(queue, ARQ_COMMAND_IDLE);
    arq_queue_add_command(queue, ARQ_COMMAND_IDLE);
    arq_queue_add_command(queue, ARQ_COMMAND_OVER);
}

/* 3.7.4 to 3.7.6, 3.7.11.2, 3.7.11.3 and 3.7.14.4 */
arq_state arq_receive_block(arq_machine *self, arq_burst heard)
{
    arq_circuit *call = &self->call;
    /* The third call block looks like text. After a miss, only its repetition shows that it is. */
    if (call->missed && is_call_block(call, heard, 2))
        return STATE_SAME;
    char text[ARQ_BLOCK + 2];
    arq_printer printer = call->printer;
    arq_command command = arq_printer_take(&printer, heard, text);
    bool idle = arq_burst_equal(heard, arq_block(NBDP_BETA, NBDP_BETA, NBDP_BETA));
    if (!command && (call->wants_turn || (call->ending && idle && !call->answerback_wait)))
        return STATE_BREAK; /* the block is not acknowledged, so it is not printed */
    call->printer = printer;
    call->number = other_number(call->number);
    print(self, text);
    progress(self);
    if (!command)
        return STATE_SAME;
    if (command == ARQ_COMMAND_WRU)
        queue_answerback(self);
    call->wants_turn = true;
    return STATE_BREAK;
}

/* 3.7.14.2 */
arq_state arq_hear_end(arq_machine *self, arq_burst heard)
{
    (void)heard;
    self->reply = arq_control(other_number(self->call.number));
    return arq_close(self, ARQ_FAILURE_NONE, "");
}
