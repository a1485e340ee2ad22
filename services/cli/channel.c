/* `shorecast channel`: passes a sample file through the channel simulator. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/dsp/analytic.h"
#include "common/radio/staged_file.h"
#include "common/util/mem.h"
#include "services/cli/channel_options.h"
#include "services/cli/commands.h"
#include "services/cli/measured_input.h"
#include "services/cli/progress.h"
#include "services/cli/samples.h"

enum {
    BLOCK = 16384 /* more than the longest analytic_latency */
};

static const double LOWEST_AUDIO_HZ = 100;

typedef struct {
    channel_request request;
    const char *in_path, *out_path;
    sample_read_options read_options;
    const char *out_format;
    measured_input input;
    bool audio;
    signal_measure signal; /* as it leaves the paths; NaN where nothing depends on it */
    sample_writer *writer;
    int64_t written;
} job;

/* One --format serves two files: it is for those with no known extension, or else for the input. */
static bool open_files(const cli_call *call, job *work, sc_error *err)
{
    if (!samples_read_options(call, &work->read_options, err))
        return false;
    if (!sample_file_has_extension(work->out_path)) {
        work->out_format = work->read_options.format;
        if (sample_file_has_extension(work->in_path))
            work->read_options.format = NULL;
    }
    work->input.reader = sample_reader_open(work->in_path, &work->read_options, err);
    if (!work->input.reader)
        return false;
    const sample_read_status *status = sample_reader_status(work->input.reader);
    work->audio = !status->iq;
    work->request.settings.sample_rate = status->sample_rate;
    sample_write_options options = {
        .format = work->out_format, .sample_rate = status->sample_rate, .audio = work->audio};
    work->writer = samples_open_output_as(work->out_path, &options, err);
    return work->writer != NULL;
}

static double whole_band(const job *work)
{
    return work->request.settings.sample_rate / (work->audio ? 2 : 1);
}

static bool check_request(const job *work, sc_error *err)
{
    if (work->request.bandwidth_hz > whole_band(work))
        return error_set(err, ERROR_INVALID, "bandwidth",
                         "--bandwidth is more than the input's %g Hz", whole_band(work));
    return channel_settings_check(&work->request.settings, err) ||
           error_set(err, ERROR_INVALID, "settings", "%s", err->text);
}

static double path_power(const channel_settings *settings)
{
    double sum = settings->path_count ? 0 : 1;
    for (size_t i = 0; i < settings->path_count; i++)
        sum += pow(10, settings->paths[i].gain_db / 10);
    return sum;
}

/* Measures what the noise depends on and the options left open. */
static bool find_signal(job *work, sc_error *err)
{
    const channel_request *request = &work->request;
    bool noisy = !isnan(request->snr_db);
    bool wants_power =
        isnan(request->level_db) && (noisy || request->settings.impulses.rate_hz > 0);
    bool wants_band = isnan(request->bandwidth_hz) && noisy;
    signal_measure found = {NAN, NAN};
    if ((wants_power || wants_band) &&
        !measured_input_measure(&work->input, work->in_path, &work->read_options, &found, err))
        return false;
    if (found.power == 0 && wants_power)
        return error_set(err, ERROR_UNPROCESSABLE, NULL,
                         "the input is empty or silent, so there is no signal to set the noise "
                         "against; give --level");
    if (found.power == 0)
        found.bandwidth_hz = whole_band(work);
    if (!isnan(request->level_db))
        found.power = pow(10, request->level_db / 10);
    if (!isnan(request->bandwidth_hz))
        found.bandwidth_hz = request->bandwidth_hz;
    found.power *= path_power(&request->settings);
    work->signal = found;
    return true;
}

/* Audio keeps only the real part, so half of the noise power, in half of the band. */
static void set_noise(job *work)
{
    channel_settings *settings = &work->request.settings;
    if (!isnan(work->request.snr_db))
        settings->noise_power =
            channel_noise_power(work->signal.power, work->request.snr_db, work->signal.bandwidth_hz,
                                settings->sample_rate);
    if (settings->impulses.rate_hz > 0)
        settings->impulses.power *= work->signal.power * (work->audio ? 2 : 1);
}

static bool emit(job *work, const float complex *samples, size_t count, sc_error *err)
{
    work->written += (int64_t)count;
    return sample_writer_write(work->writer, samples, count, err);
}

/* `widen` is NULL unless the input is audio that must be shifted or faded. */
static bool pump(job *work, analytic *widen, channel *sim, sc_error *err)
{
    float complex *in = mem_alloc(BLOCK, sizeof *in);
    float complex *out = mem_alloc(channel_capacity(sim, BLOCK), sizeof *out);
    progress bar = progress_start("Simulating");
    bool ok = true;
    for (bool ended = false; ok && !ended;) {
        size_t count;
        ok = measured_input_read(&work->input, in, BLOCK, &count, err);
        ended = count == 0;
        if (widen && ended) {
            count = analytic_latency(widen);
            memset(in, 0, count * sizeof *in);
        }
        if (widen)
            count = analytic_execute(widen, in, count);
        ok = ok && emit(work, out, channel_execute(sim, in, count, out), err);
        progress_update_reader(&bar, work->input.reader);
    }
    progress_clear(&bar);
    ok = ok && emit(work, out, channel_flush(sim, out), err);
    free(out);
    free(in);
    return ok;
}

static bool simulate(job *work, sc_error *err)
{
    set_noise(work);
    const channel_settings *settings = &work->request.settings;
    channel *sim = channel_create(settings, err);
    analytic *widen = NULL;
    if (work->audio && (settings->offset_hz != 0 || settings->path_count))
        widen = analytic_create(fmax(1e-4, LOWEST_AUDIO_HZ / settings->sample_rate));
    bool ok = sim && pump(work, widen, sim, err);
    analytic_destroy(widen);
    channel_destroy(sim);
    return ok;
}

static void report(const job *work, int64_t clipped)
{
    const channel_settings *settings = &work->request.settings;
    /* json_real gives NULL for NaN, which "o?" writes as null. */
    json_t *result = json_pack(
        "{s:o?, s:o?, s:o?, s:f, s:f, s:I, s:I, s:I}", "snr_db", json_real(work->request.snr_db),
        "bandwidth_hz", json_real(work->signal.bandwidth_hz), "signal_power",
        json_real(work->signal.power), "noise_power", settings->noise_power / (work->audio ? 2 : 1),
        "sample_rate", settings->sample_rate, "samples", (json_int_t)work->written, "clipped",
        (json_int_t)clipped, "seed", (json_int_t)settings->seed);
    if (!staged_file_is_stdout(work->out_path)) {
        cli_print(result);
        return;
    }
    char *line = json_dumps(result, JSON_COMPACT | JSON_REAL_PRECISION(10));
    fprintf(stderr, "%s\n", line);
    free(line);
    json_decref(result);
}

static int run(const cli_call *call)
{
    job work = {.in_path = call->operands[0], .out_path = cli_value(call, "output")};
    if (!work.out_path)
        return cli_usage(call, "-o OUT is needed");
    sc_error err;
    bool ok = channel_request_read(call, &work.request, &err) && open_files(call, &work, &err) &&
              check_request(&work, &err) && find_signal(&work, &err) && simulate(&work, &err);
    int64_t clipped = ok ? sample_writer_clipped(work.writer) : 0;
    ok = samples_close_output(call, work.writer, ok, &err);
    samples_close_input(call, work.input.reader);
    measured_input_free(&work.input);
    if (!ok)
        return samples_fail(call, &err);
    report(&work, clipped);
    return CLI_OK;
}

const cli_command cli_channel = {
    .name = "channel",
    .summary = "Pass samples through a simulated radio channel",
    .arguments = "[--snr DB] [--offset HZ] [--preset NAME] [--seed N] IN -o OUT",
    .details =
        "The SNR is the signal's power while it is on, over the noise power in the band that\n"
        "it occupies. The figures used are printed as a line of JSON, on standard error if\n"
        "the samples go to standard output. For VDES, give the symbol rate as --bandwidth and\n"
        "the transmitter's level as --level, and the SNR is Es/N0.",
    .example = "shorecast channel --snr 12 --offset 20 --preset night clean.wav -o noisy.wav",
    .options = CHANNEL_OPTIONS,
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
