#include "common/radio/simulated.h"

#include <stdio.h>
#include <string.h>

#include "common/service/clock.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/utc.h"

#define PULSE_LIFE NS_PER_S
#define ANSWER_TIMEOUT (2 * NS_PER_S) /* from a burst's start */

enum {
    MAX_QUEUED = 64
};

typedef struct {
    const radio_channel *channel;
    void *socket;
    radio_outcome_handler handler;
    void *context;
    int64_t alive_until; /* on the steady clock, like give_up_at */
    struct {
        int64_t emit_at;
        int64_t give_up_at;
    } queued[MAX_QUEUED];
    size_t queued_count;
} transmitter;

typedef struct {
    radio_block_handler handler;
    void *context;
    int64_t stream;
    int64_t next_index;
} receiver;

simulated_type simulated_block_type(const radio_channel *channel)
{
    simulated_type type; /* the name comes first, since ZeroMQ subscribes to prefixes */
    snprintf(type.text, sizeof type.text, "air.%s.block", channel->name);
    return type;
}

static void conclude(transmitter *self, size_t index, const char *problem)
{
    int64_t emit_at = self->queued[index].emit_at;
    memmove(&self->queued[index], &self->queued[index + 1],
            (--self->queued_count - index) * sizeof self->queued[0]);
    self->handler(self->context, emit_at, problem);
}

static void take_answers(void *context)
{
    transmitter *self = context;
    for (envelope *answer; (answer = envelope_receive(self->socket)); envelope_destroy(answer))
        for (size_t i = 0; i < self->queued_count; i++)
            if (self->queued[i].emit_at == json_int(answer->body, "emit_at"))
                conclude(self, i, answer->error.kind ? answer->error.text : NULL);
}

static void give_up_overdue(void *context)
{
    transmitter *self = context;
    take_answers(self);
    while (self->queued_count && self->queued[0].give_up_at < clock_steady())
        conclude(self, 0, "the radio did not report that it went out");
}

static void take_pulse(void *context, const envelope *pulse)
{
    (void)pulse;
    ((transmitter *)context)->alive_until = clock_steady() + PULSE_LIFE;
}

static void *open_transmitter(bus *link, const radio_channel *channel,
                              radio_outcome_handler handler, void *context, sc_error *err)
{
    (void)err;
    transmitter *self = mem_alloc(1, sizeof *self);
    self->socket = bus_connect(link, ZMQ_DEALER, SIMULATED_PEER, SIMULATED_ROLE);
    self->channel = channel;
    self->handler = handler;
    self->context = context;
    loop_watch_socket(bus_loop(link), self->socket, take_answers, self);
    loop_every(bus_loop(link), NS_PER_S / 2, give_up_overdue, self);
    bus_subscribe(link, SIMULATED_PEER, SIMULATED_PULSE, take_pulse, self);
    return self;
}

static bool is_ready(void *context)
{
    const transmitter *self = context;
    return clock_steady() < self->alive_until && self->queued_count < MAX_QUEUED;
}

static bool transmit(void *context, const radio_burst *burst)
{
    transmitter *self = context;
    envelope *message = envelope_create(
        SIMULATED_BURST, json_pack("{s:s, s:I, s:f}", "channel", self->channel->name, "emit_at",
                                   (json_int_t)burst->emit_at, "power_watts", burst->power_watts));
    size_t size = burst->count * sizeof *burst->samples;
    memcpy(envelope_attach(message, size), burst->samples, size);
    bool sent = is_ready(self) && envelope_send(message, self->socket);
    envelope_destroy(message);
    if (sent) {
        self->queued[self->queued_count].emit_at = burst->emit_at;
        self->queued[self->queued_count++].give_up_at =
            clock_steady() + (burst->emit_at - clock_utc()) + ANSWER_TIMEOUT;
    }
    return sent;
}

static void take_block(void *context, const envelope *message)
{
    receiver *self = context;
    size_t size;
    const void *bytes = envelope_attachment(message, &size);
    float complex *aligned = mem_copy(bytes, size); /* ZeroMQ promises no alignment */
    int64_t stream = json_int(message->body, "stream"), index = json_int(message->body, "index");
    radio_block block = {json_int(message->body, "time"), aligned, size / sizeof *aligned,
                         stream == self->stream && index == self->next_index};
    self->stream = stream;
    self->next_index = index + 1;
    self->handler(self->context, &block);
    free(aligned);
}

static void *open_receiver(bus *link, const radio_channel *channel, radio_block_handler handler,
                           void *context, sc_error *err)
{
    (void)err;
    receiver *self = mem_alloc(1, sizeof *self);
    *self = (receiver){.handler = handler, .context = context};
    bus_subscribe(link, SIMULATED_PEER, simulated_block_type(channel).text, take_block, self);
    return self;
}

const radio_driver SIMULATED_RADIO = {
    .name = "sea",
    .open_transmitter = open_transmitter,
    .is_ready = is_ready,
    .transmit = transmit,
    .close_transmitter = free,
    .open_receiver = open_receiver,
    .close_receiver = free,
};
