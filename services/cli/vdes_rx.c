/* `shorecast vdes rx`: the bursts on one or several channels of a capture. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "common/util/text.h"
#include "proto/vdes/receiver.h"
#include "services/cli/commands.h"
#include "services/cli/progress.h"
#include "services/cli/samples.h"
#include "services/cli/vdes_tuning.h"

enum {
    BLOCK = 4096
};

static const float FULL_SCALE = 127.0f / 128; /* the top of the coarsest format */

static const cli_option OPTIONS[] = {
    {"channel", 0, "LIST", "asm, ter25, ter50 or ter100; several as KIND@HZ, with commas"},
    {"centre", 0, "HZ", "the frequency of the capture's centre (default: from SigMF)"},
    SAMPLES_FORMAT_OPTION,
    SAMPLES_RATE_OPTION,
    {0},
};

typedef struct {
    const vdes_tuned *tuned;
    vdes_receiver *receiver;
    progress *bar;
} listener;

typedef struct {
    vdes_tuning tuning;
    listener listeners[CHANNELIZER_MAX_CHANNELS];
    progress bar;
    int64_t at_full_scale;
    bool past_full_scale; /* so the samples are floats, on a scale of their own */
} watch;

static double rounded(double value, double step)
{
    return round(value / step) * step + 0.0;
}

static void on_burst(void *context, const vdes_reception *burst)
{
    const listener *ear = context;
    char hex[2 * VDES_MAX_PAYLOAD_BYTES + 1];
    text_hex(burst->payload, burst->size, hex);
    double time = burst->start_sample / vdes_receiver_sample_rate(ear->tuned->channel->kind);
    progress_clear(ear->bar);
    /* json_real gives NULL for what is not finite, which "o?" writes as null. */
    cli_print(json_pack("{s:i, s:s, s:o?, s:i, s:o?, s:o?, s:o?, s:s}", "link", burst->link->id,
                        "hex", hex, "sinr_db", json_real(rounded(burst->sinr_db, 0.1)), "cqi",
                        burst->cqi, "offset_hz", json_real(rounded(burst->offset_hz, 0.1)), "time",
                        json_real(rounded(time, 1e-6)), "level_db",
                        json_real(rounded(burst->level_db, 0.1)), "channel", ear->tuned->name));
}

static void on_samples(void *context, size_t index, const float complex *samples, size_t count)
{
    const watch *state = context;
    vdes_receiver_execute(state->listeners[index].receiver, samples, count);
}

/* Clipping shows only before the filters. */
static void count_clipped(watch *state, const float complex *samples, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        float across = fabsf(crealf(samples[i])), up = fabsf(cimagf(samples[i]));
        if (across >= FULL_SCALE || up >= FULL_SCALE) {
            state->at_full_scale++;
            state->past_full_scale |= across > 1 || up > 1;
        }
    }
}

static void start_listeners(watch *state)
{
    for (size_t i = 0; i < state->tuning.count; i++) {
        listener *ear = &state->listeners[i];
        *ear = (listener){.tuned = &state->tuning.channels[i], .bar = &state->bar};
        ear->receiver = vdes_receiver_create(&(vdes_receiver_settings){
            .channel = ear->tuned->channel->kind, .on_burst = on_burst, .context = ear});
    }
}

static void finish_listeners(watch *state)
{
    for (size_t i = 0; i < state->tuning.count; i++) {
        const listener *ear = &state->listeners[i];
        vdes_receiver_flush(ear->receiver);
        vdes_receiver_counters seen = vdes_receiver_count(ear->receiver);
        fprintf(stderr,
                "shorecast vdes rx: %s: %" PRIu64 " good; skipped: %" PRIu64 " bad CRC, %" PRIu64
                " unknown link ID, %" PRIu64 " cut short\n",
                ear->tuned->name, seen.good, seen.bad_crc, seen.unknown_link, seen.cut_short);
        vdes_receiver_destroy(ear->receiver);
    }
}

static bool pump(watch *state, sample_reader *reader, channelizer *bank, sc_error *err)
{
    float complex samples[BLOCK];
    size_t count;
    bool ok;
    state->bar = progress_start("Receiving");
    start_listeners(state);
    while ((ok = sample_reader_read(reader, samples, BLOCK, &count, err)) && count) {
        count_clipped(state, samples, count);
        channelizer_execute(bank, samples, count);
        progress_update_reader(&state->bar, reader);
    }
    channelizer_flush(bank);
    progress_clear(&state->bar);
    finish_listeners(state);
    const sample_read_status *status = sample_reader_status(reader);
    fprintf(stderr,
            "shorecast vdes rx: %.3f s; samples: %" PRId64 " clipped, %" PRId64
            " NaN or out of range\n",
            status->position / status->file_rate, state->past_full_scale ? 0 : state->at_full_scale,
            status->damaged);
    return ok;
}

static bool receive(const cli_call *call, watch *state, sample_reader *reader, sc_error *err)
{
    const sample_read_status *status = sample_reader_status(reader);
    if (!status->iq)
        return error_set(err, ERROR_INVALID, NULL,
                         "%s has one channel; VDES needs I/Q samples, in a WAV as two channels",
                         call->operands[0]);
    channelizer_band bands[CHANNELIZER_MAX_CHANNELS];
    if (!vdes_tuning_place(call, &state->tuning, bands, err))
        return false;
    channelizer *bank =
        channelizer_create(status->sample_rate, bands, state->tuning.count, on_samples, state, err);
    bool ok = bank && pump(state, reader, bank, err);
    channelizer_destroy(bank);
    return ok;
}

static int run(const cli_call *call)
{
    watch state = {0};
    sc_error err;
    if (!vdes_tuning_read(call, &state.tuning, &err))
        return samples_fail(call, &err);
    sample_reader *reader = samples_open_input(call, call->operands[0], 0, &err);
    bool ok = reader && receive(call, &state, reader, &err);
    samples_close_input(call, reader);
    return ok ? CLI_OK : samples_fail(call, &err);
}

const cli_command cli_vdes_rx = {
    .name = "vdes rx",
    .summary = "Receive ASM and VDE-TER bursts",
    .arguments = "--channel LIST [--centre HZ] IN",
    .details = "Prints a line of JSON for each burst with a good CRC, and at the end the counts\n"
               "of what was skipped on standard error. A channel without @HZ is at the centre of\n"
               "the capture. asm1, asm2, vde-upper and vde-lower stand for the standard\n"
               "channels, and all for the first three of them.",
    .example = "shorecast vdes rx --channel all --centre 161900000 --sample-rate 2400000 sea.cu8",
    .options = OPTIONS,
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
