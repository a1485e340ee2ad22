#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/util/charset.h"
#include "common/util/file.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/nbdp/fsk.h"
#include "proto/nbdp/mode_b.h"
#include "proto/nbdp/navtex_text.h"
#include "services/cli/commands.h"
#include "services/cli/progress.h"
#include "services/cli/samples.h"

enum {
    MAX_FILE_BYTES = 1 << 20, /* two days on the air */
    MAX_CHANGES_SHOWN = 20,
    MIN_PHASING = 16,   /* M.625-4 Annex 1, 4.4.2 */
    USUAL_PHASING = 72, /* the ten seconds that NAVTEX starts with */
    MAX_PHASING = 10000,
};

static const double LEVEL = 0.5, RAMP_S = 0.002, EDGE_HZ = 200;

static const cli_option OPTIONS[] = {
    {"output", 'o', "OUT", "the sample file to write, or -"},
    SAMPLES_FORMAT_OPTION,
    {"sample-rate", 0, "HZ", "from 2000 to 10000000 (default 48000)"},
    {"centre", 0, "HZ", "midway between the tones (default 1700, or 0 for I/Q)"},
    {"iq", 0, NULL, "write I/Q and not audio"},
    {"to", 0, "IDENTITY", "call one station: an MMSI, a selective call number, or its letters"},
    {"phasing", 0, "PAIRS", "phasing pairs of 0.14 s to start with, from 16 (default 72)"},
    {0},
};

typedef struct {
    nbdp_modulator modulator;
    bool iq;
    int64_t phasing;
    nbdp_identity called; /* no signals for all stations */
} job;

static bool read_options(const cli_call *call, job *work, sc_error *err)
{
    const char *to = cli_value(call, "to");
    nbdp_modulator *modulator = &work->modulator;
    work->iq = cli_value(call, "iq") != NULL;
    work->phasing = USUAL_PHASING;
    *modulator = (nbdp_modulator){.sample_rate = 48000, .centre_hz = work->iq ? 0 : 1700};
    if (!cli_value(call, "output"))
        return error_set(err, ERROR_INVALID, "output", "-o OUT is missing");
    if (!cli_double(call, "sample-rate", 2000, 1e7, &modulator->sample_rate, err) ||
        !cli_double(call, "centre", -1e7, 1e7, &modulator->centre_hz, err))
        return false;
    double highest = modulator->sample_rate / 2 - EDGE_HZ, lowest = work->iq ? -highest : EDGE_HZ;
    if (modulator->centre_hz < lowest || modulator->centre_hz > highest)
        return error_set(err, ERROR_INVALID, "centre",
                         "--centre must be from %g to %g at this sample rate, not %g", lowest,
                         highest, modulator->centre_hz);
    return cli_int(call, "phasing", MIN_PHASING, MAX_PHASING, &work->phasing, err) &&
           (!to || nbdp_identity_parse(to, &work->called, err));
}

static void report_changes(const json_t *changes)
{
    size_t count = json_array_size(changes);
    for (size_t i = 0; i < count && i < MAX_CHANGES_SHOWN; i++) {
        const json_t *change = json_array_get(changes, i);
        char *from = mem_strdup(json_text(change, "from"));
        text_make_printable(from);
        fprintf(stderr, "shorecast navtex tx: %s\"%s\" %s \"%s\" (%lld in all)\n",
                json_flag(change, "lost") ? "warning: " : "", from,
                json_flag(change, "lost") ? "cannot be sent, and goes as" : "is sent as",
                json_text(change, "to"), (long long)json_int(change, "count"));
        free(from);
    }
    if (count > MAX_CHANGES_SHOWN)
        fprintf(stderr, "shorecast navtex tx: warning: and %zu more changes\n",
                count - MAX_CHANGES_SHOWN);
}

/* The text starts with a line end, at which a receiver starts to print (4.6.1). */
static bool read_text(const char *path, buffer *text, sc_error *err)
{
    buffer bytes = {0}, decoded = {0};
    bool ok = file_read(path, MAX_FILE_BYTES, &bytes, err) &&
              charset_decode(buffer_text(&bytes), bytes.size, &decoded, err);
    if (ok) {
        json_t *changes = json_array();
        buffer plain = {0};
        navtex_text_transliterate(buffer_text(&decoded), &plain, changes);
        buffer_printf(text, "\n%s", buffer_text(&plain));
        report_changes(changes);
        buffer_free(&plain);
        json_decref(changes);
    }
    buffer_free(&bytes);
    buffer_free(&decoded);
    if (ok && strspn(buffer_text(text), " \n") == text->size)
        return error_set(err, ERROR_INVALID, NULL, "%s holds no text to send", path);
    return ok;
}

static void encode(const job *work, const char *text, buffer *signals)
{
    nbdp_mode_b_phasing((size_t)work->phasing, signals);
    if (work->called.count) {
        nbdp_mode_b_selective(&work->called, text, signals);
    } else {
        nbdp_mode_b_traffic(text, signals);
        nbdp_mode_b_end(signals);
    }
}

/* The level rises and falls smoothly, so that keying does not click. */
static bool modulate(nbdp_modulator modulator, const buffer *signals, sample_writer *writer,
                     sc_error *err)
{
    double rate = modulator.sample_rate;
    double total = (double)nbdp_modulator_length(&modulator, signals->size * NBDP_SIGNAL_BITS);
    float complex *samples =
        mem_alloc(nbdp_modulator_length(&modulator, NBDP_SIGNAL_BITS) + 1, sizeof *samples);
    progress bar = progress_start("sending");
    bool ok = true;
    for (size_t at = 0; ok && at < signals->size; at++) {
        uint8_t bits[NBDP_SIGNAL_BITS];
        nbdp_signals_to_bits(signals->data + at, 1, bits);
        double first = (double)modulator.samples_made;
        size_t count = nbdp_modulator_execute(&modulator, bits, NBDP_SIGNAL_BITS, samples);
        for (size_t i = 0; i < count; i++) {
            double edge = fmin(first + (double)i, total - first - (double)i) / (RAMP_S * rate);
            samples[i] *= (float)(edge < 1 ? LEVEL * (1 - cos(M_PI * edge)) / 2 : LEVEL);
        }
        ok = sample_writer_write(writer, samples, count, err);
        progress_update(&bar, first / rate, total / rate);
    }
    progress_clear(&bar);
    free(samples);
    return ok;
}

static int run(const cli_call *call)
{
    job work = {0};
    sc_error err;
    if (!read_options(call, &work, &err))
        return cli_usage(call, "%s", err.text);
    buffer text = {0}, signals = {0};
    if (!read_text(call->operands[0], &text, &err)) {
        buffer_free(&text);
        return cli_fail(call, &err);
    }
    encode(&work, buffer_text(&text), &signals);
    sample_write_options options = {
        .format = cli_value(call, "format"),
        .sample_rate = work.modulator.sample_rate,
        .audio = !work.iq,
        .pcm16 = !work.iq,
    };
    sample_writer *writer = samples_open_output_as(cli_value(call, "output"), &options, &err);
    bool ok = writer && modulate(work.modulator, &signals, writer, &err);
    ok = samples_close_output(call, writer, ok, &err);
    buffer_free(&text);
    buffer_free(&signals);
    return ok ? CLI_OK : samples_fail(call, &err);
}

const cli_command cli_navtex_tx = {
    .name = "navtex tx",
    .summary = "Make the NAVTEX (mode B) signal of a text",
    .arguments = "[OPTION...] -o OUT FILE",
    .details = "Sends the text as it is written, in capitals, so a NAVTEX message must have its\n"
               "own ZCZC and NNNN lines. What the telegraph alphabet lacks is spelt out or\n"
               "replaced, and listed on standard error. FILE may be -, and holds at most 1 MiB.",
    .example = "shorecast navtex tx --centre 1000 --sample-rate 11025 -o signal.wav warning.txt",
    .options = OPTIONS,
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
