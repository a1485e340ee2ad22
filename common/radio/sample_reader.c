#include <math.h>
#include <string.h>

#include "common/dsp/resampler.h"
#include "common/radio/sample_source.h"
#include "common/util/mem.h"

enum {
    MAX_OUTPUT_BLOCK = 65536
};

/* Far above any recording's level, and low enough for sums of squares to fit in a float. */
static const float MAX_LEVEL = 1e12f;

struct sample_reader {
    sample_read_status status;
    sample_source *source;
    resampler *rate; /* NULL when the file's rate is kept */
    size_t block;    /* samples to take from the source at a time */
    bool ended;
    float complex *ready; /* samples `next` to `filled` wait to be delivered */
    size_t next, filled;
    float numbers[2 * SAMPLE_SOURCE_BLOCK];
    float complex stored[SAMPLE_SOURCE_BLOCK];
};

static bool choose_rates(sample_reader *reader, const sample_read_options *options, sc_error *err)
{
    const sample_source_info *info = sample_source_describe(reader->source);
    double rate = options->sample_rate ? options->sample_rate : info->sample_rate;
    if (rate == 0)
        return error_set(err, ERROR_INVALID, "sample-rate",
                         "%s does not say its sample rate; give --sample-rate HZ", info->name);
    if (!(rate >= SAMPLE_FILE_MIN_RATE && rate <= SAMPLE_FILE_MAX_RATE))
        return error_set(err, ERROR_INVALID, NULL,
                         "the sample rate of %s must be from %.0f to %.0f Hz, not %g", info->name,
                         SAMPLE_FILE_MIN_RATE, SAMPLE_FILE_MAX_RATE, rate);
    bool stereo = options->stereo && info->container == SAMPLE_WAV;
    reader->status = (sample_read_status){
        .file_rate = rate,
        .sample_rate = options->deliver_rate ? options->deliver_rate : rate,
        .iq = info->channels == 2 && !stereo,
        .total = info->total,
    };
    return true;
}

static bool prepare_buffers(sample_reader *reader, sc_error *err)
{
    double from = reader->status.file_rate, to = reader->status.sample_rate;
    reader->block = SAMPLE_SOURCE_BLOCK;
    if (from == to)
        return true;
    /* At low rates a signal fills nearly all of the band: 5 kHz of 11,025 Hz is 0.454. */
    double passband = fmin(from, to) < 16000 ? 0.47 : 0.42;
    reader->rate = resampler_create(to / from, passband, err);
    if (!reader->rate)
        return false;
    reader->block = (size_t)fmin(SAMPLE_SOURCE_BLOCK, MAX_OUTPUT_BLOCK * from / to);
    reader->ready =
        mem_alloc(resampler_capacity(reader->rate, reader->block), sizeof *reader->ready);
    return true;
}

sample_reader *sample_reader_open(const char *path, const sample_read_options *options,
                                  sc_error *err)
{
    sample_reader *reader = mem_alloc(1, sizeof *reader);
    reader->source = sample_source_open(path, options->format, err);
    if (reader->source && choose_rates(reader, options, err) && prepare_buffers(reader, err))
        return reader;
    sample_reader_close(reader);
    return NULL;
}

/* Reads samples at the file's own rate. */
static bool read_stored(sample_reader *reader, float complex *samples, size_t capacity,
                        size_t *count, sc_error *err)
{
    if (!sample_source_read(reader->source, reader->numbers,
                            capacity < reader->block ? capacity : reader->block, count, err))
        return false;
    const sample_source_info *info = sample_source_describe(reader->source);
    for (size_t i = 0; i < *count; i++) {
        /* With one channel these two are the same number. */
        float first = reader->numbers[i * info->channels];
        float last = reader->numbers[(i + 1) * info->channels - 1];
        if (fabsf(first) <= MAX_LEVEL && fabsf(last) <= MAX_LEVEL) {
            samples[i] = reader->status.iq ? first + last * I : (first + last) / 2;
        } else {
            samples[i] = 0;
            reader->status.damaged++;
        }
    }
    reader->status.position += *count;
    reader->status.cut = info->cut;
    reader->ended = *count == 0;
    return true;
}

bool sample_reader_read(sample_reader *reader, float complex *samples, size_t capacity,
                        size_t *count, sc_error *err)
{
    *count = 0;
    if (!reader->rate)
        return reader->ended || read_stored(reader, samples, capacity, count, err);
    while (reader->next == reader->filled && !reader->ended) {
        size_t got;
        if (!read_stored(reader, reader->stored, SAMPLE_SOURCE_BLOCK, &got, err))
            return false;
        reader->next = 0;
        reader->filled = got ? resampler_execute(reader->rate, reader->stored, got, reader->ready)
                             : resampler_flush(reader->rate, reader->ready);
    }
    size_t waiting = reader->filled - reader->next;
    *count = waiting < capacity ? waiting : capacity;
    memcpy(samples, reader->ready + reader->next, *count * sizeof *samples);
    reader->next += *count;
    return true;
}

const sample_read_status *sample_reader_status(const sample_reader *reader)
{
    return &reader->status;
}

void sample_reader_close(sample_reader *reader)
{
    if (!reader)
        return;
    sample_source_close(reader->source);
    resampler_destroy(reader->rate);
    free(reader->ready);
    free(reader);
}
