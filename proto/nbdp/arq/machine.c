/* The machine's commands and events. */
#include <stdio.h>

#include "common/util/mem.h"
#include "proto/nbdp/arq/circuit.h"

enum {
    EVENT_TEXT = 96,
    MAX_COMMANDS = 1000, /* waiting, beyond the most text */
    /* How long a master may go on trying to restore a call that its slave has closed. */
    DEAF_CYCLES = ARQ_N3_REPEAT + ARQ_N5_REPHASE + 2,
};

typedef struct {
    arq_event event;
    char text[EVENT_TEXT];
} stored_event;

static void store(arq_machine *self, arq_event_kind kind, arq_failure failure, const char *text)
{
    stored_event stored = {.event = {.kind = kind,
                                     .acknowledged = self->call.status.acknowledged,
                                     .sending = self->call.status.sending,
                                     .failure = failure}};
    snprintf(stored.text, sizeof stored.text, "%s", text);
    buffer_append(&self->events, &stored, sizeof stored);
}

void arq_emit(arq_machine *self, arq_event_kind kind, const char *text)
{
    store(self, kind, ARQ_FAILURE_NONE, text);
}

void arq_machine_report(arq_machine *self, arq_event_handler handler, void *context)
{
    if (self->reporting)
        return;
    self->reporting = true;
    for (size_t at = 0; handler && at < self->events.size; at += sizeof(stored_event)) {
        stored_event stored;
        memcpy(&stored, self->events.data + at, sizeof stored);
        stored.event.text = stored.text;
        handler(context, &stored.event);
    }
    self->events.size = 0;
    self->reporting = false;
}

arq_state arq_close(arq_machine *self, arq_failure failure, const char *cause)
{
    arq_circuit *call = &self->call;
    if (call->status.master && !call->connected && failure != ARQ_FAILURE_ABORTED) {
        self->bars[self->next_bar].identity = call->called;
        self->bars[self->next_bar].cycles = ARQ_N1_PAUSE;
        self->next_bar = (self->next_bar + 1) % ARQ_MAX_BARS;
    }
    /* With four signals a master that is rephasing would take the answer to a new call for its
     * old one, and the first control signal for an acknowledgement. */
    bool unconfirmed = failure || (self->state == STATE_END && self->waited >= ARQ_N4_END);
    if (unconfirmed && !call->status.master && call->called.count == NBDP_SHORT_IDENTITY)
        self->deaf_cycles = DEAF_CYCLES;
    arq_release_plus(self);
    if (call->answerback_wait && *call->answerback) { /* cut short, so it proves nothing */
        call->status.received += strlen(call->answerback);
        arq_emit(self, ARQ_EVENT_TEXT, call->answerback);
    }
    store(self, failure ? ARQ_EVENT_FAILED : ARQ_EVENT_ENDED, failure, cause);
    arq_queue_free(&call->queue);
    arq_queue_free(&call->priority);
    *call = (arq_circuit){.status = call->status};
    return STATE_STANDBY;
}

static bool read_identity(const char *text, int count, const char *field, nbdp_identity *out,
                          sc_error *err)
{
    if (!text || !*text || (nbdp_identity_parse(text, out, NULL) && out->count == count))
        return true;
    return error_set(err, ERROR_INVALID, field, "'%.40s' is not %s", text,
                     count == NBDP_LONG_IDENTITY ? "an MMSI of 9 digits"
                                                 : "a selective call number of 4 or 5 digits");
}

static bool configure(arq_machine *self, const arq_machine_options *options, sc_error *err)
{
    const char *answerback = options->answerback ? options->answerback : "";
    if (!read_identity(options->mmsi, NBDP_LONG_IDENTITY, "mmsi", &self->mmsi, err) ||
        !read_identity(options->selcall, NBDP_SHORT_IDENTITY, "selcall", &self->selcall, err) ||
        !arq_text_check(answerback, 0, "answerback", err))
        return false;
    if (!self->mmsi.count && !self->selcall.count)
        return error_set(err, ERROR_INVALID, "mmsi",
                         "a terminal needs an MMSI or a selective call number");
    if (strlen(answerback) > ARQ_MAX_ANSWERBACK)
        return error_set(err, ERROR_TOO_LARGE, "answerback",
                         "an answer-back has at most %d characters", ARQ_MAX_ANSWERBACK);
    snprintf(self->answerback, sizeof self->answerback, "%s", answerback);
    self->no_rephasing = options->no_rephasing;
    self->state = STATE_STANDBY;
    return true;
}

arq_machine *arq_machine_create(const arq_machine_options *options, sc_error *err)
{
    arq_machine *self = mem_alloc(1, sizeof *self);
    if (configure(self, options, err))
        return self;
    free(self);
    return NULL;
}

void arq_machine_destroy(arq_machine *self)
{
    if (!self)
        return;
    arq_queue_free(&self->call.queue);
    arq_queue_free(&self->call.priority);
    buffer_free(&self->events);
    free(self);
}

bool arq_machine_call(arq_machine *self, const char *identity, sc_error *err)
{
    nbdp_identity called;
    if (!nbdp_identity_parse(identity, &called, err))
        return false;
    if (self->state != STATE_STANDBY)
        return error_set(err, ERROR_CONFLICT, NULL, "another call is in progress");
    if (called.count == NBDP_LONG_IDENTITY && !self->mmsi.count)
        return error_set(err, ERROR_UNPROCESSABLE, "identity",
                         "a station with no MMSI cannot call one");
    if (nbdp_identity_equal(&called, &self->mmsi) || nbdp_identity_equal(&called, &self->selcall))
        return error_set(err, ERROR_UNPROCESSABLE, "identity", "%s is this station", identity);
    for (size_t i = 0; i < ARQ_MAX_BARS; i++)
        if (self->bars[i].cycles && nbdp_identity_equal(&called, &self->bars[i].identity))
            return error_set(err, ERROR_UNAVAILABLE, "identity",
                             "the last call to %s failed; it may be called again in %u s", identity,
                             (self->bars[i].cycles * 45 + 99) / 100);
    self->call = (arq_circuit){.status.master = true, .called = called, .number = NBDP_CS1};
    nbdp_identity_format(&called, self->call.status.other);
    self->state = STATE_START;
    self->waited = 0;
    return true;
}

static bool check_call(const arq_machine *self, sc_error *err)
{
    return self->state != STATE_STANDBY ||
           error_set(err, ERROR_CONFLICT, NULL, "there is no call in progress");
}

static bool check_room(const arq_machine *self, size_t count, size_t limit, sc_error *err)
{
    if (!check_call(self, err))
        return false;
    if (self->call.ending)
        return error_set(err, ERROR_CONFLICT, NULL, "the call is being ended");
    return arq_queue_waiting(&self->call.queue) + count <= limit ||
           error_set(err, ERROR_TOO_LARGE, "text", "at most %d characters can wait to be sent",
                     ARQ_MAX_QUEUED);
}

bool arq_machine_send(arq_machine *self, const char *text, sc_error *err)
{
    arq_circuit *call = &self->call;
    size_t length = strnlen(text, ARQ_MAX_QUEUED + 1);
    if (!check_room(self, length, ARQ_MAX_QUEUED, err) ||
        !arq_text_check(text, call->last_queued, "text", err))
        return false;
    arq_queue_add_text(&call->queue, text);
    call->status.queued += length;
    if (length)
        call->last_queued = text[length - 1];
    return true;
}

bool arq_machine_command(arq_machine *self, arq_command command, sc_error *err)
{
    if (command == ARQ_COMMAND_END && self->call.ending)
        return true;
    if (!check_room(self, 1, ARQ_MAX_QUEUED + MAX_COMMANDS, err))
        return false;
    arq_queue_add_command(&self->call.queue, command);
    self->call.last_queued = 0;
    self->call.ending = command == ARQ_COMMAND_END;
    return true;
}

bool arq_machine_break_in(arq_machine *self, sc_error *err)
{
    if (!check_call(self, err))
        return false;
    if (!self->call.status.sending || self->state == STATE_YIELD)
        self->call.wants_turn = self->call.breaking_in = true;
    return true;
}

void arq_machine_abort(arq_machine *self)
{
    if (self->state != STATE_STANDBY)
        self->state = arq_close(self, ARQ_FAILURE_ABORTED, "the call was aborted");
}
