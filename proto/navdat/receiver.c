#include "proto/navdat/receiver.h"

#include "common/util/mem.h"

struct navdat_ship_receiver {
    navdat_demodulator *demodulator;
    navdat_assembler *assembler;
    navdat_ship_receiver_handlers handlers;
    int64_t now;
};

static void take_frame(void *context, const navdat_reception *reception)
{
    navdat_ship_receiver *receiver = context;
    const navdat_frame *frame = &reception->frame;
    receiver->handlers.on_frame(receiver->handlers.context, reception);
    if (reception->decoded)
        navdat_assembler_execute(receiver->assembler, frame->tis.transmitter_id, frame->data,
                                 navdat_mode_frame_bytes(frame->mode), receiver->now);
}

navdat_ship_receiver *navdat_ship_receiver_create(const navdat_assembler_options *options,
                                                  navdat_ship_receiver_handlers handlers)
{
    navdat_ship_receiver *receiver = mem_alloc(1, sizeof *receiver);
    receiver->demodulator = navdat_demodulator_create(take_frame, receiver);
    receiver->assembler = navdat_assembler_create(options, handlers.on_file, handlers.context);
    receiver->handlers = handlers;
    return receiver;
}

void navdat_ship_receiver_execute(navdat_ship_receiver *receiver, const float complex *samples,
                                  size_t count, int64_t now)
{
    receiver->now = now;
    navdat_demodulator_execute(receiver->demodulator, samples, count);
}

void navdat_ship_receiver_flush(navdat_ship_receiver *receiver, int64_t now)
{
    receiver->now = now;
    navdat_demodulator_flush(receiver->demodulator);
}

void navdat_ship_receiver_reset(navdat_ship_receiver *receiver)
{
    navdat_demodulator_reset(receiver->demodulator);
}

navdat_assembler *navdat_ship_receiver_assembler(const navdat_ship_receiver *receiver)
{
    return receiver->assembler;
}

void navdat_ship_receiver_destroy(navdat_ship_receiver *receiver)
{
    if (!receiver)
        return;
    navdat_demodulator_destroy(receiver->demodulator);
    navdat_assembler_destroy(receiver->assembler);
    free(receiver);
}
