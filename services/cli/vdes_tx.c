#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/dsp/rotator.h"
#include "common/util/buffer.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/vdes/burst.h"
#include "proto/vdes/coder.h"
#include "proto/vdes/modulator.h"
#include "proto/vdes/slot.h"
#include "services/cli/commands.h"
#include "services/cli/progress.h"
#include "services/cli/samples.h"

enum {
    USUAL_SAMPLES_PER_SYMBOL = 5,
    USUAL_LEVEL_DB = -8, /* VDES_MODULATOR_PEAK then stays within full scale */
    MAX_REPEAT = 1000000,
};

static const cli_option OPTIONS[] = {
    {"link", 0, "N", "the link ID: 1 to 7 (ASM) or 11 to 19 (VDE-TER)"},
    {"hex", 0, "HEX", "the data before the CRC; commas divide several bursts"},
    {"symbols", 0, NULL, "print I and Q of each symbol from the sync word on, without ramps"},
    {"output", 'o', "OUT", "the sample file to write, or -"},
    SAMPLES_FORMAT_OPTION,
    {"sample-rate", 0, "HZ", "from the channel's bandwidth up (default: 5 samples a symbol)"},
    {"offset", 0, "HZ", "the carrier's frequency in the file (default 0)"},
    {"level", 0, "DB", "the mean power against full scale, -150 to 50 (default -8)"},
    {"repeat", 0, "N", "send all the bursts so many times, up to 1000000 (default 1)"},
    {"gap", 0, "SLOTS", "empty slots before each burst, up to 2250 (default 0)"},
    {0},
};

typedef struct {
    const vdes_link *link;
    buffer payloads; /* each filled to the link's size */
    double sample_rate, offset_hz, level_db;
    int64_t repeat, gap;
} job;

static bool check_usage(const cli_call *call, sc_error *err)
{
    static const char *const FOR_SAMPLES[] = {"output", "format", "sample-rate", "offset",
                                              "level",  "repeat", "gap"};
    if (!cli_value(call, "link"))
        return error_set(err, ERROR_INVALID, "link", "--link N is missing");
    if (!cli_value(call, "hex"))
        return error_set(err, ERROR_INVALID, "hex", "--hex HEX is missing");
    if (!cli_value(call, "symbols"))
        return cli_value(call, "output") ||
               error_set(err, ERROR_INVALID, "output", "give -o OUT or --symbols");
    for (size_t i = 0; i < COUNT_OF(FOR_SAMPLES); i++)
        if (cli_value(call, FOR_SAMPLES[i]))
            return error_set(err, ERROR_INVALID, "symbols", "--symbols cannot go with --%s",
                             FOR_SAMPLES[i]);
    return true;
}

static bool read_signal_options(const cli_call *call, job *work, sc_error *err)
{
    const vdes_channel *channel = work->link->channel;
    work->sample_rate = USUAL_SAMPLES_PER_SYMBOL * channel->symbol_rate;
    work->level_db = USUAL_LEVEL_DB;
    work->repeat = 1;
    if (!cli_double(call, "sample-rate", channel->bandwidth_hz, VDES_MODULATOR_MAX_RATE,
                    &work->sample_rate, err) ||
        !cli_double(call, "offset", -VDES_MODULATOR_MAX_RATE, VDES_MODULATOR_MAX_RATE,
                    &work->offset_hz, err) ||
        !cli_double(call, "level", -150, 50, &work->level_db, err) ||
        !cli_int(call, "repeat", 1, MAX_REPEAT, &work->repeat, err) ||
        !cli_int(call, "gap", 0, VDES_SLOTS_PER_FRAME, &work->gap, err))
        return false;
    double needed = 2 * fabs(work->offset_hz) + channel->bandwidth_hz;
    return needed <= work->sample_rate ||
           error_set(err, ERROR_INVALID, "offset",
                     "at that --offset, link %d needs a --sample-rate of at least %.0f",
                     work->link->id, ceil(needed));
}

/* Takes `length` characters of digits, with any white space, colons and a leading 0x. */
static bool read_payload(job *work, const char *text, size_t length, sc_error *err)
{
    char *copy = mem_copy(text, length);
    size_t count = 0;
    for (size_t i = 0; i < length; i++)
        if (!strchr(" \t\r\n:", text[i]))
            copy[count++] = text[i];
    copy[count] = '\0';
    const char *digits = strncasecmp(copy, "0x", 2) == 0 ? copy + 2 : copy;
    size_t size = strlen(digits) / 2;
    uint8_t *payload = mem_alloc(size + VDES_MAX_PAYLOAD_BYTES, 1);
    bool ok = (text_unhex(digits, payload, size) ||
               error_set(err, ERROR_INVALID, "hex", "--hex must be pairs of hexadecimal digits")) &&
              vdes_link_check_payload(work->link, size, err);
    if (ok)
        buffer_append(&work->payloads, payload, vdes_link_payload_bytes(work->link));
    free(payload);
    free(copy);
    return ok;
}

static bool read_payloads(job *work, const char *text, sc_error *err)
{
    for (;; text++) {
        size_t length = strcspn(text, ",");
        if (!read_payload(work, text, length, err))
            return false;
        text += length;
        if (!*text)
            return true;
    }
}

/* So that nothing is printed as -0.0000. */
static double shown(float value)
{
    return fabsf(value) < 1e-6f ? 0 : value;
}

static int print_symbols(const job *work)
{
    size_t size = vdes_link_payload_bytes(work->link);
    vdes_coder *coder = vdes_coder_create(work->link);
    for (size_t at = 0; at < work->payloads.size; at += size) {
        uint8_t bits[VDES_MAX_CHANNEL_BITS];
        float complex symbols[VDES_MAX_SYMBOLS];
        vdes_coder_encode(coder, work->payloads.data + at, size, bits, NULL);
        vdes_burst_symbols(work->link, bits, symbols);
        for (size_t n = 0; n < vdes_link_symbols(work->link); n++)
            printf("%+.4f %+.4f\n", shown(crealf(symbols[n])), shown(cimagf(symbols[n])));
    }
    vdes_coder_destroy(coder);
    return CLI_OK;
}

typedef struct {
    const job *work;
    vdes_modulator *modulator;
    rotator *shift;
    sample_writer *writer;
    float complex *samples;
    int64_t slot;
} sender;

static bool send_gap(sender *out, sc_error *err)
{
    double rate = out->work->sample_rate;
    for (int64_t end = out->slot + out->work->gap; out->slot < end; out->slot++) {
        size_t count = (size_t)(vdes_slot_sample(out->slot + 1, rate, NULL) -
                                vdes_slot_sample(out->slot, rate, NULL));
        rotator_execute(out->shift, out->samples, count); /* the carrier runs on */
        memset(out->samples, 0, count * sizeof *out->samples);
        if (!sample_writer_write(out->writer, out->samples, count, err))
            return false;
    }
    return true;
}

static bool send_burst(sender *out, const uint8_t *payload, size_t size, sc_error *err)
{
    float gain = (float)pow(10, out->work->level_db / 20);
    size_t count =
        vdes_modulator_execute(out->modulator, payload, size, out->slot, out->samples, err);
    for (size_t n = 0; n < count; n++)
        out->samples[n] *= gain;
    rotator_execute(out->shift, out->samples, count);
    out->slot += out->work->link->slots;
    return count && sample_writer_write(out->writer, out->samples, count, err);
}

static bool send_all(const job *work, sample_writer *writer, sc_error *err)
{
    sender out = {.work = work, .writer = writer};
    out.modulator = vdes_modulator_create(work->link, work->sample_rate, err);
    if (!out.modulator)
        return false;
    out.shift = rotator_create(work->offset_hz / work->sample_rate);
    out.samples = mem_alloc(vdes_modulator_capacity(out.modulator), sizeof *out.samples);
    size_t size = vdes_link_payload_bytes(work->link);
    size_t payloads = work->payloads.size / size, bursts = payloads * (size_t)work->repeat;
    double period = (double)(work->gap + work->link->slots) * VDES_SLOT_SECONDS;
    progress bar = progress_start("sending");
    bool ok = true;
    for (size_t n = 0; ok && n < bursts; n++) {
        ok = send_gap(&out, err) &&
             send_burst(&out, work->payloads.data + n % payloads * size, size, err);
        progress_update(&bar, (double)n * period, (double)bursts * period);
    }
    progress_clear(&bar);
    free(out.samples);
    rotator_destroy(out.shift);
    vdes_modulator_destroy(out.modulator);
    return ok;
}

static int write_samples(const cli_call *call, const job *work)
{
    sc_error err;
    sample_writer *writer =
        samples_open_output(call, cli_value(call, "output"), work->sample_rate, &err);
    bool ok = writer && send_all(work, writer, &err);
    return samples_close_output(call, writer, ok, &err) ? CLI_OK : samples_fail(call, &err);
}

static int run(const cli_call *call)
{
    sc_error err;
    int64_t id = 0;
    if (!check_usage(call, &err) || !cli_int(call, "link", 0, VDES_LINK_IDS - 1, &id, &err))
        return cli_usage(call, "%s", err.text);
    job work = {.link = vdes_link_find((int)id, &err)};
    if (!work.link)
        return cli_fail(call, &err);
    if (!read_signal_options(call, &work, &err))
        return cli_usage(call, "%s", err.text);
    int status;
    if (!read_payloads(&work, cli_value(call, "hex"), &err))
        status = cli_fail(call, &err);
    else
        status = cli_value(call, "symbols") ? print_symbols(&work) : write_samples(call, &work);
    buffer_free(&work.payloads);
    return status;
}

const cli_command cli_vdes_tx = {
    .name = "vdes tx",
    .summary = "Make VDES bursts, as samples or as symbols",
    .arguments = "--link N --hex HEX (--symbols | [OPTION...] -o OUT)",
    .details = "The data are filled with zeros to the link's size. The samples are I/Q and start\n"
               "with a slot; each burst fills whole slots, and several follow one another.",
    .example = "shorecast vdes tx --link 11 --hex 48656c6c6f,776f726c64 --gap 1 -o bursts.wav",
    .options = OPTIONS,
    .run = run,
};
