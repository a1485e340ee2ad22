#include <stdio.h>

#include "proto/nbdp/identity.h"
#include "proto/nbdp/mode_b_receiver.h"
#include "services/cli/commands.h"
#include "services/cli/progress.h"
#include "services/cli/samples.h"

enum {
    BLOCK_SAMPLES = 2048
};

static const cli_option OPTIONS[] = {
    SAMPLES_FORMAT_OPTION,
    SAMPLES_RATE_OPTION,
    {"iq", 0, NULL, "a two-channel WAV is I/Q, and not stereo sound"},
    {"identity", 0, "IDENTITY", "print selective calls to this MMSI or selective call number too"},
    {"verbose", 'v', NULL, "describe each emission on standard error"},
    {0},
};

typedef struct {
    progress bar;
    double sample_rate;
    bool verbose;
    bool heard;
    bool line_open;
    int64_t characters, lost; /* of this emission */
    double ebn0_db_sum;
} watch;

static void end_emission(watch *state, const nbdp_character *end)
{
    if (state->line_open)
        putchar('\n');
    fflush(stdout);
    if (state->verbose)
        fprintf(stderr,
                "shorecast navtex rx: to %.1f s at %.0f Hz, Eb/N0 %.1f dB: %lld characters, %lld "
                "lost\n",
                (double)end->sample / state->sample_rate, end->centre_hz,
                state->ebn0_db_sum / (double)state->characters, (long long)state->characters,
                (long long)state->lost);
    state->line_open = false;
    state->characters = state->lost = 0;
    state->ebn0_db_sum = 0;
}

static void on_character(void *context, const nbdp_character *heard)
{
    watch *state = context;
    progress_clear(&state->bar);
    if (!heard->character) {
        end_emission(state, heard);
        return;
    }
    /* The line end that opens every emission is procedure, and not part of its text. */
    if (state->characters++ || heard->character != '\n')
        putchar(heard->character);
    state->heard = true;
    state->line_open = heard->character != '\n';
    state->lost += heard->character == '*';
    state->ebn0_db_sum += heard->ebn0_db;
}

static bool receive(const cli_call *call, sample_reader *reader, sc_error *err)
{
    const sample_read_status *status = sample_reader_status(reader);
    nbdp_receiver_options options = {
        .sample_rate = status->sample_rate,
        .audio = !status->iq,
        .identity = cli_value(call, "identity"),
    };
    watch state = {
        .bar = progress_start("receiving"),
        .sample_rate = status->sample_rate,
        .verbose = cli_value(call, "verbose") != NULL,
    };
    nbdp_receiver *receiver = nbdp_receiver_create(&options, on_character, &state, err);
    if (!receiver)
        return false;
    float complex samples[BLOCK_SAMPLES];
    size_t count;
    bool ok;
    while ((ok = sample_reader_read(reader, samples, BLOCK_SAMPLES, &count, err)) && count) {
        nbdp_receiver_execute(receiver, samples, count);
        if (status->total < 0) /* a pipe may be live */
            fflush(stdout);
        if (!state.line_open)
            progress_update_reader(&state.bar, reader);
    }
    nbdp_receiver_flush(receiver);
    nbdp_receiver_destroy(receiver);
    progress_clear(&state.bar);
    if (ok && !state.heard)
        fputs("shorecast navtex rx: no mode B text was found\n", stderr);
    return ok;
}

static int run(const cli_call *call)
{
    const char *identity = cli_value(call, "identity");
    sample_read_options options;
    nbdp_identity own;
    sc_error err;
    if (!samples_read_options(call, &options, &err) ||
        (identity && !nbdp_identity_parse(identity, &own, &err)))
        return cli_usage(call, "%s", err.text);
    options.stereo = !cli_value(call, "iq");
    sample_reader *reader = sample_reader_open(call->operands[0], &options, &err);
    bool ok = reader && receive(call, reader, &err);
    samples_close_input(call, reader);
    return ok ? CLI_OK : samples_fail(call, &err);
}

const cli_command cli_navtex_rx = {
    .name = "navtex rx",
    .summary = "Print the text of a NAVTEX (mode B) signal",
    .arguments = "[OPTION...] IN",
    .details = "Finds the signal's centre, polarity and speed, and prints its text, with * for a\n"
               "lost character. The centre may be from 500 to 2500 Hz in audio, and within\n"
               "2800 Hz of the middle in I/Q.",
    .example = "shorecast navtex rx --sample-rate 11025 recording.s16",
    .options = OPTIONS,
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
