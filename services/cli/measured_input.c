#include "services/cli/measured_input.h"

#include <math.h>
#include <string.h>

#include "common/util/mem.h"
#include "services/cli/progress.h"

enum {
    BLOCK = 4096,
    KEPT_SECONDS = 10,
    MAX_KEPT = 1 << 21,
};

static const float MAX_IDLE_LEVEL = 0.006f; /* half a step of 8 bits, in both I and Q */

static bool measure_file(const char *path, const sample_read_options *options, signal_meter *meter,
                         sc_error *err)
{
    sample_reader *reader = sample_reader_open(path, options, err);
    progress bar = progress_start("Measuring");
    float complex block[BLOCK];
    size_t count;
    bool ok = reader != NULL;
    while (ok && (ok = sample_reader_read(reader, block, BLOCK, &count, err)) && count) {
        signal_meter_execute(meter, block, count);
        progress_update_reader(&bar, reader);
    }
    progress_clear(&bar);
    sample_reader_close(reader);
    return ok;
}

/* Counts the opening silence in place of keeping it. Returns how many samples follow it. */
static size_t skip_idle(measured_input *input, size_t count)
{
    if (!input->idle_count && cabsf(input->kept[0]) < MAX_IDLE_LEVEL)
        input->idle = input->kept[0];
    size_t idle = 0;
    while (idle < count && input->kept[idle] == input->idle)
        idle++;
    input->idle_count += idle;
    memmove(input->kept, input->kept + idle, (count - idle) * sizeof *input->kept);
    return count - idle;
}

static bool measure_pipe(measured_input *input, signal_meter *meter, sc_error *err)
{
    double rate = sample_reader_status(input->reader)->sample_rate;
    size_t limit = (size_t)fmin(KEPT_SECONDS * rate, MAX_KEPT), count = 1;
    input->kept = mem_alloc(limit, sizeof *input->kept);
    while (count && input->kept_count < limit) {
        if (!sample_reader_read(input->reader, input->kept + input->kept_count,
                                limit - input->kept_count, &count, err))
            return false;
        input->kept_count += input->kept_count ? count : skip_idle(input, count);
    }
    signal_meter_execute(meter, input->kept, input->kept_count);
    return true;
}

bool measured_input_measure(measured_input *input, const char *path,
                            const sample_read_options *options, signal_measure *measure,
                            sc_error *err)
{
    const sample_read_status *status = sample_reader_status(input->reader);
    signal_meter *meter = signal_meter_create(status->sample_rate, !status->iq);
    bool once = status->total < 0 || strcmp(path, "-") == 0;
    bool ok = once ? measure_pipe(input, meter, err) : measure_file(path, options, meter, err);
    *measure = signal_meter_finish(meter);
    signal_meter_destroy(meter);
    return ok;
}

bool measured_input_read(measured_input *input, float complex *samples, size_t capacity,
                         size_t *count, sc_error *err)
{
    for (*count = 0; *count < capacity && input->idle_count; input->idle_count--)
        samples[(*count)++] = input->idle;
    while (*count < capacity && input->kept_next < input->kept_count)
        samples[(*count)++] = input->kept[input->kept_next++];
    return *count || sample_reader_read(input->reader, samples, capacity, count, err);
}

void measured_input_free(measured_input *input)
{
    free(input->kept);
    input->kept = NULL;
}
