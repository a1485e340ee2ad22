#include <math.h>
#include <string.h>

#include "common/radio/sigmf.h"
#include "common/radio/staged_file.h"
#include "common/radio/wav_header.h"
#include "common/util/mem.h"

enum {
    BLOCK = 8192
};

struct sample_writer {
    sample_container container;
    sample_layout layout;
    double sample_rate;
    staged_file *data;
    staged_file *meta; /* SigMF only */
    int64_t data_bytes;
    int64_t clipped;
    uint8_t bytes[BLOCK * sizeof(float complex)];
};

static bool choose_layout(sample_writer *writer, const sample_format *format,
                          const sample_write_options *options, sc_error *err)
{
    double rate = options->sample_rate;
    if (!(rate >= SAMPLE_FILE_MIN_RATE && rate <= SAMPLE_FILE_MAX_RATE))
        return error_set(err, ERROR_INVALID, "sample-rate",
                         "the sample rate must be from %.0f to %.0f Hz, not %g",
                         SAMPLE_FILE_MIN_RATE, SAMPLE_FILE_MAX_RATE, rate);
    if (format->container == SAMPLE_WAV && rate != round(rate))
        return error_set(err, ERROR_INVALID, "sample-rate",
                         "WAV needs a whole sample rate, not %.10g Hz; SigMF takes any", rate);
    writer->container = format->container;
    writer->sample_rate = rate;
    unsigned channels = options->audio ? 1 : 2;
    if (format->container == SAMPLE_RAW)
        writer->layout = format->layout;
    else
        writer->layout = options->pcm16 ? (sample_layout){'i', 2, channels, false}
                                        : (sample_layout){'f', 4, channels, false};
    if (writer->layout.channels != channels)
        return error_set(err, ERROR_INVALID, "format",
                         options->audio ? "%s holds I/Q; write audio as wav, sigmf-data or s16"
                                        : "%s holds audio; write I/Q as wav, sigmf-data, cf32, "
                                          "cs16 or cu8",
                         format->name);
    return true;
}

static bool start_sigmf(sample_writer *writer, const char *path, sc_error *err)
{
    char *data_path = sigmf_path(path, "data"), *meta_path = sigmf_path(path, "meta");
    char *text = sigmf_describe(&writer->layout, writer->sample_rate);
    writer->data = staged_file_open(data_path, err);
    writer->meta = writer->data ? staged_file_open(meta_path, err) : NULL;
    bool ok = writer->meta && staged_file_write(writer->meta, text, strlen(text), err);
    free(text);
    free(meta_path);
    free(data_path);
    return ok;
}

static bool start(sample_writer *writer, const char *path, sc_error *err)
{
    if (writer->container == SAMPLE_SIGMF)
        return start_sigmf(writer, path, err);
    writer->data = staged_file_open(path, err);
    if (!writer->data || writer->container == SAMPLE_RAW)
        return writer->data != NULL;
    wav_header(&writer->layout, (uint32_t)writer->sample_rate, -1, writer->bytes);
    return staged_file_write(writer->data, writer->bytes, WAV_HEADER_BYTES, err);
}

sample_writer *sample_writer_open(const char *path, const sample_write_options *options,
                                  sc_error *err)
{
    const sample_format *format = sample_format_find(path, options->format, err);
    sample_writer *writer = mem_alloc(1, sizeof *writer);
    if (format && choose_layout(writer, format, options, err) && start(writer, path, err))
        return writer;
    sample_writer_close(writer);
    return NULL;
}

bool sample_writer_write(sample_writer *writer, const float complex *samples, size_t count,
                         sc_error *err)
{
    for (size_t done = 0; done < count; done += BLOCK) {
        size_t part = count - done < BLOCK ? count - done : BLOCK;
        size_t size = part * sample_layout_size(&writer->layout);
        writer->clipped +=
            sample_layout_encode(&writer->layout, samples + done, part, writer->bytes);
        if (!staged_file_write(writer->data, writer->bytes, size, err))
            return false;
        writer->data_bytes += size;
    }
    return true;
}

int64_t sample_writer_clipped(const sample_writer *writer)
{
    return writer->clipped;
}

bool sample_writer_finish(sample_writer *writer, sc_error *err)
{
    if (writer->container == SAMPLE_WAV) {
        wav_header(&writer->layout, (uint32_t)writer->sample_rate, writer->data_bytes,
                   writer->bytes);
        if (!staged_file_rewrite_start(writer->data, writer->bytes, WAV_HEADER_BYTES, err))
            return false;
    }
    return staged_file_commit(writer->data, err) &&
           (!writer->meta || staged_file_commit(writer->meta, err));
}

void sample_writer_close(sample_writer *writer)
{
    if (!writer)
        return;
    staged_file_close(writer->data);
    staged_file_close(writer->meta);
    free(writer);
}
