/* The channel is estimated again whenever more of the frame becomes known: from the pilots, then
 * with the signalling, then with what the LDPC decoder believes if it fails, and last with the
 * decoded data, for the measurements. */
#include "proto/navdat/phy/receiver.h"

#include <string.h>

#include "common/dsp/phasor.h"
#include "common/util/mem.h"
#include "proto/navdat/phy/align.h"
#include "proto/navdat/phy/estimator.h"
#include "proto/navdat/phy/payload.h"
#include "proto/navdat/phy/signalling.h"

enum {
    PASSES = 2,
    ITERATIONS = 30,  /* of the LDPC decoder in each pass */
    WINDOW_SLACK = 4, /* samples by which the window may miss its best place */
};

#define FIRST_NOISE_GUESS 0.05f

struct navdat_receiver {
    const navdat_cell_map *layout;
    fft *forward;
    navdat_aligner *aligner;
    navdat_estimator *estimator;
    navdat_signalling *signalling;
    ldpc_decoder *decoders[NAVDAT_RATES];
    navdat_grid grid;
    navdat_reference reference;
    navdat_channel channel;
    float complex equalised[NAVDAT_MAX_CELLS];
    float snr[NAVDAT_MAX_CELLS];
    float variance[NAVDAT_MAX_CELLS];     /* of the reference */
    float sent[NAVDAT_MAX_CODED_BITS];    /* soft bits in the order of the cells */
    float coded[NAVDAT_MAX_CODED_BITS];   /* in the order of the codewords */
    float refined[NAVDAT_MAX_CODED_BITS]; /* and after the decoder */
};

navdat_receiver *navdat_receiver_create(const navdat_cell_map *layout)
{
    navdat_receiver *receiver = mem_alloc(1, sizeof *receiver);
    receiver->layout = receiver->grid.layout = layout;
    receiver->forward = fft_create(layout->profile->useful, FFT_FORWARD);
    receiver->aligner = navdat_aligner_create(layout);
    receiver->estimator = navdat_estimator_create(layout);
    receiver->signalling = navdat_signalling_create();
    for (int rate = 0; rate < NAVDAT_RATES; rate++)
        receiver->decoders[rate] = ldpc_decoder_create(layout->band->codes[rate]);
    return receiver;
}

void navdat_receiver_destroy(navdat_receiver *receiver)
{
    if (!receiver)
        return;
    fft_destroy(receiver->forward);
    navdat_aligner_destroy(receiver->aligner);
    navdat_estimator_destroy(receiver->estimator);
    navdat_signalling_destroy(receiver->signalling);
    for (int rate = 0; rate < NAVDAT_RATES; rate++)
        ldpc_decoder_destroy(receiver->decoders[rate]);
    free(receiver);
}

/* Estimates the channel from the reference, and equalises every cell. */
static void equalise(navdat_receiver *receiver)
{
    const navdat_grid *grid = &receiver->grid;
    navdat_channel *channel = &receiver->channel;
    navdat_estimator_execute(receiver->estimator, grid, &receiver->reference, channel);
    for (int cell = 0; cell < receiver->layout->cells; cell++) {
        float power = phasor_power(channel->gain[cell]) + 1e-12f;
        receiver->equalised[cell] = grid->cells[cell] * conjf(channel->gain[cell]) * (1 / power);
        receiver->snr[cell] = power * grid->weight[cell] / channel->noise;
    }
}

static void trust_stream(navdat_receiver *receiver, navdat_stream stream, float trust)
{
    const uint16_t *cells = navdat_cell_map_cells(receiver->layout, stream);
    for (int i = 0; i < navdat_cell_map_count(receiver->layout, stream); i++)
        receiver->reference.trust[cells[i]] = trust;
}

static void equalise_by_pilots(navdat_receiver *receiver, const float complex *samples,
                               navdat_lock *lock)
{
    for (int cell = 0; cell < receiver->layout->cells; cell++) {
        receiver->reference.cells[cell] = receiver->layout->pilot[cell];
        receiver->reference.trust[cell] = receiver->layout->pilot[cell] != 0;
        receiver->variance[cell] = 0;
    }
    receiver->channel.noise = FIRST_NOISE_GUESS;
    equalise(receiver);
    if (fabs(receiver->channel.window - lock->window) > WINDOW_SLACK) {
        lock->window = receiver->channel.window;
        navdat_grid_fill(&receiver->grid, receiver->forward, samples, lock);
        equalise(receiver);
    }
}

/* Takes the decoder's beliefs as the reference, and weighs the cells by what that leaves over. */
static void learn_from_decoder(navdat_receiver *receiver, const navdat_payload *payload,
                               navdat_qam qam)
{
    const navdat_cell_map *layout = receiver->layout;
    navdat_reference *reference = &receiver->reference;
    const float complex *gain = receiver->channel.gain;
    navdat_payload_interleave(payload, receiver->refined, receiver->sent);
    navdat_cell_map_expect(layout, NAVDAT_STREAM_DATA, qam, receiver->sent, reference->cells,
                           receiver->variance);

    float error[NAVDAT_MAX_CELLS];
    for (int cell = 0; cell < layout->cells; cell++) {
        reference->trust[cell] = 1 / (1 + receiver->variance[cell] * receiver->snr[cell]);
        error[cell] =
            phasor_power(receiver->grid.cells[cell] - gain[cell] * reference->cells[cell]) +
            phasor_power(gain[cell]) * receiver->variance[cell];
    }
    navdat_grid_weigh(&receiver->grid, error);
}

static void demap_data(navdat_receiver *receiver, navdat_qam qam)
{
    navdat_cell_map_demap(receiver->layout, NAVDAT_STREAM_DATA, qam, receiver->equalised,
                          receiver->snr, receiver->sent);
}

static bool decode_data(navdat_receiver *receiver, const navdat_payload *payload, navdat_mode mode)
{
    bool done[NAVDAT_MAX_CODEWORDS] = {false};
    for (int pass = 0, left = payload->codewords; pass < PASSES; pass++) {
        if (pass > 0)
            learn_from_decoder(receiver, payload, mode.qam);
        equalise(receiver);
        demap_data(receiver, mode.qam);
        navdat_payload_deinterleave(payload, receiver->sent, receiver->coded);
        for (int w = 0; w < payload->codewords; w++) {
            if (done[w])
                continue;
            done[w] = ldpc_decoder_execute(receiver->decoders[mode.rate],
                                           receiver->coded + w * payload->length, ITERATIONS,
                                           receiver->refined + w * payload->length);
            left -= done[w];
        }
        if (left == 0)
            return true;
    }
    return false;
}

/* Makes the decoded data part of the reference. Returns the share of its bits that arrived wrong.
 */
static float count_errors(navdat_receiver *receiver, const navdat_payload *payload,
                          const navdat_frame *frame)
{
    uint8_t bits[NAVDAT_MAX_CODED_BITS];
    navdat_payload_encode(payload, frame->data, bits);
    navdat_cell_map_map(receiver->layout, NAVDAT_STREAM_DATA, frame->mode.qam, bits,
                        receiver->reference.cells);
    int errors = 0;
    for (int i = 0; i < payload->coded_bits; i++)
        errors += (receiver->sent[i] < 0) != bits[i];
    return (float)errors / payload->coded_bits;
}

static float decibels(double signal, double noise)
{
    return 10 * log10((signal + 1e-9) / (noise + 1e-9));
}

/* The SNR is over all trusted cells, and the MER over the data among them if there is any. Both
 * compare powers before equalisation, so a cell counts by the channel's power there. */
static void measure(const navdat_receiver *receiver, navdat_reception *reception)
{
    const navdat_cell_map *layout = receiver->layout;
    double power = 0, signal[2] = {0}, error[2] = {0};
    int known = 0;
    for (int cell = 0; cell < layout->cells; cell++) {
        float complex gain = receiver->channel.gain[cell];
        power += phasor_power(gain) / layout->cells;
        if (receiver->reference.trust[cell] <= 0 || cell % layout->carriers == layout->edge)
            continue;
        float complex expected = gain * receiver->reference.cells[cell];
        bool pilot = layout->pilot[cell];
        signal[pilot] += phasor_power(expected);
        error[pilot] += phasor_power(receiver->grid.cells[cell] - expected);
        known++;
    }
    double noise = fmax((error[0] + error[1]) / known, receiver->channel.noise);
    reception->snr_db = decibels(power * (layout->carriers - 1), noise * layout->carriers);
    reception->mer_db = reception->decoded ? decibels(signal[0], error[0])
                                           : decibels(signal[0] + signal[1], error[0] + error[1]);
}

static void sample_cells(const navdat_receiver *receiver, navdat_reception *reception)
{
    const uint16_t *cells = navdat_cell_map_cells(receiver->layout, NAVDAT_STREAM_DATA);
    int count = navdat_cell_map_count(receiver->layout, NAVDAT_STREAM_DATA);
    reception->cell_count = count < NAVDAT_SHOWN_CELLS ? count : NAVDAT_SHOWN_CELLS;
    for (int i = 0; i < reception->cell_count; i++) {
        int cell = cells[i * count / reception->cell_count];
        reception->cells[i] = receiver->grid.cells[cell] / receiver->channel.gain[cell];
    }
}

static void receive_data(navdat_receiver *receiver, navdat_reception *reception)
{
    navdat_frame *frame = &reception->frame;
    navdat_payload payload = navdat_payload_of(receiver->layout, frame->mode);
    navdat_signalling_encode(receiver->signalling, receiver->layout, frame,
                             receiver->reference.cells);
    trust_stream(receiver, NAVDAT_STREAM_MIS, 1);
    trust_stream(receiver, NAVDAT_STREAM_TIS, 1);

    reception->decoded = decode_data(receiver, &payload, frame->mode);
    if (reception->decoded) {
        navdat_payload_extract(&payload, receiver->refined, frame->data);
        reception->ber = count_errors(receiver, &payload, frame);
    }
    trust_stream(receiver, NAVDAT_STREAM_DATA, reception->decoded);
    navdat_estimator_execute(receiver->estimator, &receiver->grid, &receiver->reference,
                             &receiver->channel);
}

bool navdat_receiver_execute(navdat_receiver *receiver, const float complex *samples,
                             navdat_lock *lock, navdat_reception *reception)
{
    lock->window = 0;
    if (!navdat_aligner_execute(receiver->aligner, &receiver->grid, receiver->forward, samples,
                                lock))
        return false;
    equalise_by_pilots(receiver, samples, lock);

    memset(reception, 0, sizeof *reception);
    reception->frame.mode.bandwidth = receiver->layout->bandwidth;
    reception->signalled =
        navdat_signalling_decode(receiver->signalling, receiver->layout, receiver->equalised,
                                 receiver->snr, &reception->frame);
    if (reception->signalled)
        receive_data(receiver, reception);
    measure(receiver, reception);
    sample_cells(receiver, reception);
    reception->start_sample = llround(lock->start + receiver->channel.earliest);
    reception->offset_hz = lock->offset_hz;
    reception->clock_ppm = lock->stretch * 1e6;
    return true;
}
