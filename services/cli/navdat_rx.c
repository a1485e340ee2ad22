#include <math.h>

#include "common/service/clock.h"
#include "common/util/file.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "proto/navdat/receiver.h"
#include "services/cli/commands.h"
#include "services/cli/key_files.h"
#include "services/cli/out_dir.h"
#include "services/cli/progress.h"
#include "services/cli/samples.h"

enum {
    BLOCK_SAMPLES = NAVDAT_FRAME_SAMPLES / 4
};

static const cli_option OPTIONS[] = {
    {"out-dir", 0, "DIR", "the folder for received files; made if missing"},
    SAMPLES_FORMAT_OPTION,
    SAMPLES_RATE_OPTION,
    {"mmsi", 0, "MMSI", "this ship: leave out files for other ships"},
    {"group", 0, "LIST", "its groups, or none: leave out files for other groups"},
    {"position", 0, "LAT,LON", "its position: leave out files for other areas"},
    {"now", 0, "TIME", "when the recording began (RFC 3339), to judge validity"},
    {"keep-expired", 0, NULL, "write files whose validity has ended"},
    {"trust", 0, "FILE", "stations' public keys, to check signatures with"},
    {"require-signature", 0, NULL, "write only files signed by one of those keys"},
    {"keys", 0, "FILE", "the secrets of this ship and its groups, to decrypt with"},
    {0},
};

typedef struct {
    const cli_call *call;
    const char *folder;
    bool replaying;
    int64_t start; /* of a replayed recording */
    int64_t samples;
    progress bar;
    int64_t frames;
    int64_t frames_decoded;
    int64_t write_failures;
} watch;

static bool read_options(watch *state, navdat_assembler_options *options, sc_error *err)
{
    const cli_call *call = state->call;
    const char *now = cli_value(call, "now");
    state->folder = cli_value(call, "out-dir");
    state->replaying = now != NULL;
    options->keep_expired = cli_value(call, "keep-expired") != NULL;
    options->require_signature = cli_value(call, "require-signature") != NULL;
    if (options->require_signature && !cli_value(call, "trust"))
        return error_set(err, ERROR_INVALID, "trust", "--require-signature needs --trust FILE");
    if (!state->folder || !*state->folder)
        return error_set(err, ERROR_INVALID, "out-dir", "--out-dir DIR is missing");
    if (now && !utc_parse(now, &state->start))
        return error_set(err, ERROR_INVALID, "now",
                         "--now must be a time such as 2026-01-31T12:00:00Z, not \"%s\"", now);
    return msi_ship_parse(cli_value(call, "mmsi"), cli_value(call, "group"),
                          cli_value(call, "position"), &options->ship, err);
}

static bool read_keys(const cli_call *call, navdat_keyring *ring, sc_error *err)
{
    const char *trust = cli_value(call, "trust"), *keys = cli_value(call, "keys");
    return (!trust || key_files_read_trust(trust, ring, err)) &&
           (!keys || key_files_read_recipients(keys, ring, err));
}

static int64_t time_now(const watch *state)
{
    return state->replaying ? state->start + state->samples / NAVDAT_SAMPLE_RATE * NS_PER_S
                            : clock_utc();
}

static void print(watch *state, json_t *report)
{
    progress_clear(&state->bar);
    cli_print(report);
}

/* A number rounded to `step`, or null. */
static json_t *measure(bool known, double value, double step)
{
    return known && isfinite(value) ? json_real(round(value / step) * step + 0.0) : json_null();
}

static void on_frame(void *context, const navdat_reception *reception)
{
    watch *state = context;
    const navdat_frame *frame = &reception->frame;
    state->frames++;
    state->frames_decoded += reception->decoded;
    json_t *report =
        json_pack("{s:s,s:o,s:b,s:n,s:n,s:n,s:n,s:o,s:o,s:o,s:o,s:o}", "type", "frame", "time_s",
                  measure(true, (double)reception->start_sample / NAVDAT_SAMPLE_RATE, 1e-4),
                  "decoded", reception->decoded, "bandwidth", "qam", "code_rate", "transmitter_id",
                  "snr_db", measure(true, reception->snr_db, 0.1), "mer_db",
                  measure(reception->signalled, reception->mer_db, 0.1), "ber",
                  measure(reception->decoded, reception->ber, 1e-6), "offset_hz",
                  measure(true, reception->offset_hz, 0.01), "clock_ppm",
                  measure(true, reception->clock_ppm, 0.1));
    if (reception->signalled)
        json_object_update_new(
            report, json_pack("{s:i,s:i,s:s,s:I}", "bandwidth", navdat_mode_khz(frame->mode), "qam",
                              navdat_mode_qam_points(frame->mode), "code_rate",
                              navdat_mode_rate_name(frame->mode), "transmitter_id",
                              (json_int_t)frame->tis.transmitter_id));
    print(state, report);
}

/* Writes a file and puts its path in the report. A failure must not cost the files that follow. */
static void keep(watch *state, const navdat_delivery *delivery, json_t *report)
{
    sc_error err;
    char *path = out_dir_store(state->folder, delivery->header->name, delivery->content,
                               delivery->header->content_size, &err);
    if (path) {
        text_make_printable(path);
        json_object_set_new(report, "path", json_string(path));
        free(path);
        return;
    }
    state->write_failures++;
    json_object_set_new(report, "problem", json_string(err.text));
    progress_clear(&state->bar);
    cli_fail(state->call, &err);
}

static void on_file(void *context, const navdat_delivery *delivery)
{
    watch *state = context;
    json_t *report =
        json_pack("{s:s,s:s,s:b,s:I,s:i,s:s*}", "type", "file", "outcome",
                  navdat_outcome_name(delivery->outcome), "repeat", delivery->repeat,
                  "transmitter_id", (json_int_t)delivery->transmitter_id, "transport_id",
                  delivery->transport_id, "problem", delivery->problem);
    if (delivery->header) {
        json_object_update_new(report, navdat_header_to_json(delivery->header));
        json_object_set_new(report, "signature",
                            json_string(navdat_signature_name(delivery->signature)));
    }
    if (delivery->header && delivery->content) {
        char hash[SHA256_HEX_SIZE];
        text_hex(delivery->content_sha256, SHA256_BYTES, hash);
        json_object_set_new(report, "sha256", json_string(hash));
        /* After a failed write a repeat is another chance, and never makes a second copy. */
        if (!delivery->repeat || state->write_failures)
            keep(state, delivery, report);
    }
    print(state, report);
}

static void on_incomplete(void *context, const navdat_incomplete *file)
{
    print(context,
          json_pack("{s:s,s:I,s:i,s:s?,s:I,s:o}", "type", "incomplete", "transmitter_id",
                    (json_int_t)file->transmitter_id, "transport_id", file->transport_id, "name",
                    file->header ? file->header->name : NULL, "groups_held",
                    (json_int_t)file->groups_held, "groups_needed",
                    file->groups_needed ? json_integer(file->groups_needed) : json_null()));
}

static void print_summary(watch *state, const navdat_assembler *assembler)
{
    size_t incomplete = navdat_assembler_incomplete(assembler, on_incomplete, state);
    navdat_counters counters = navdat_assembler_counters(assembler);
    json_t *report =
        json_pack("{s:s,s:o,s:I,s:I}", "type", "summary", "seconds",
                  measure(true, (double)state->samples / NAVDAT_SAMPLE_RATE, 1e-3), "frames",
                  (json_int_t)state->frames, "frames_decoded", (json_int_t)state->frames_decoded);
    for (navdat_outcome outcome = 0; outcome < (navdat_outcome)NAVDAT_OUTCOME_COUNT; outcome++)
        json_object_set_new(report, navdat_outcome_name(outcome),
                            json_integer((json_int_t)counters.files[outcome]));
    json_object_update_new(
        report, json_pack("{s:I,s:I,s:I}", "repeats", (json_int_t)counters.repeats, "incomplete",
                          (json_int_t)incomplete, "evicted", (json_int_t)counters.evicted));
    print(state, report);
    if (!state->frames)
        fputs("shorecast navdat rx: no NAVDAT signal was found\n", stderr);
    else if (incomplete)
        fprintf(stderr, "shorecast navdat rx: incomplete files, not written: %zu\n", incomplete);
    size_t rejected = counters.files[NAVDAT_FILE_REJECTED],
           shut = counters.files[NAVDAT_FILE_NO_KEY];
    if (rejected)
        fprintf(stderr, "shorecast navdat rx: rejected files, not written: %zu\n", rejected);
    if (shut)
        fprintf(stderr, "shorecast navdat rx: encrypted files without a key, not written: %zu\n",
                shut);
}

static bool receive(watch *state, sample_reader *reader, const navdat_assembler_options *options,
                    sc_error *err)
{
    if (!sample_reader_status(reader)->iq)
        return error_set(err, ERROR_INVALID, NULL,
                         "%s has one channel; NAVDAT needs I/Q samples, in a WAV as two channels",
                         state->call->operands[0]);
    if (!file_make_folders(state->folder, 0777, err))
        return false;
    navdat_ship_receiver *receiver = navdat_ship_receiver_create(
        options, (navdat_ship_receiver_handlers){on_frame, on_file, state});
    float complex samples[BLOCK_SAMPLES];
    size_t count;
    bool ok;
    state->bar = progress_start("receiving");
    while ((ok = sample_reader_read(reader, samples, BLOCK_SAMPLES, &count, err)) && count) {
        state->samples += (int64_t)count;
        navdat_ship_receiver_execute(receiver, samples, count, time_now(state));
        progress_update_reader(&state->bar, reader);
    }
    navdat_ship_receiver_flush(receiver, time_now(state));
    print_summary(state, navdat_ship_receiver_assembler(receiver));
    navdat_ship_receiver_destroy(receiver);
    return ok;
}

static int run(const cli_call *call)
{
    watch state = {.call = call};
    navdat_keyring ring = {0};
    navdat_assembler_options options = {.keys = &ring};
    sc_error err;
    if (!read_options(&state, &options, &err))
        return cli_usage(call, "%s", err.text);
    if (!read_keys(call, &ring, &err)) {
        navdat_keyring_free(&ring);
        return cli_fail(call, &err);
    }
    sample_reader *reader = samples_open_input(call, call->operands[0], NAVDAT_SAMPLE_RATE, &err);
    bool ok = reader && receive(&state, reader, &options, &err);
    samples_close_input(call, reader);
    navdat_keyring_free(&ring);
    if (!ok)
        return samples_fail(call, &err);
    return state.write_failures ? CLI_FAILED : CLI_OK;
}

const cli_command cli_navdat_rx = {
    .name = "navdat rx",
    .summary = "Receive files from a NAVDAT signal",
    .arguments = "[OPTION...] IN --out-dir DIR",
    .details = "Finds the signal and its mode, and writes each complete file under its name.\n"
               "Prints a line of JSON for each frame and file, then the incomplete files and a\n"
               "summary. A different file of the same name gets part of its hash added.\n"
               "A file with a bad signature is never written. Without --require-signature, one\n"
               "that is unsigned or signed by an unknown key is; its report says so.",
    .example = "shorecast navdat rx signal.wav --out-dir received --position 50.5,-1.2",
    .options = OPTIONS,
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
