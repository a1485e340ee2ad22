#include "services/cli/progress.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "common/util/utc.h"

#define FIRST_DRAW NS_PER_S
#define DRAW_INTERVAL (100 * NS_PER_MS)
#define WIPE_LINE "\r\033[K"

static const char FULL[] = "########################";

static int64_t now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * NS_PER_S + time.tv_nsec;
}

progress progress_start(const char *label)
{
    const char *terminal = getenv("TERM");
    int64_t started = now();
    return (progress){
        .label = label,
        .enabled = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0),
        .started = started,
        .next_draw = started + FIRST_DRAW,
    };
}

static utc_text whole_seconds(double seconds)
{
    return utc_format_duration((int64_t)fmin(ceil(seconds), 1e9) * NS_PER_S);
}

void progress_update(progress *bar, double done, double total)
{
    int64_t time = bar->enabled ? now() : 0;
    if (!bar->enabled || time < bar->next_draw || done <= 0)
        return;
    bar->next_draw = time + DRAW_INTERVAL;
    bar->visible = true;
    if (total <= 0) {
        fprintf(stderr, WIPE_LINE "%s: %s of signal", bar->label, whole_seconds(done).text);
        return;
    }
    double share = fmin(1, done / total), elapsed = (double)(time - bar->started) / NS_PER_S;
    int width = (int)strlen(FULL);
    fprintf(stderr, WIPE_LINE "%s [%-*.*s] %3d%%, %s left", bar->label, width, (int)(share * width),
            FULL, (int)(share * 100), whole_seconds(elapsed / share - elapsed).text);
}

void progress_update_reader(progress *bar, const sample_reader *reader)
{
    const sample_read_status *status = sample_reader_status(reader);
    progress_update(bar, status->position / status->file_rate, status->total / status->file_rate);
}

void progress_clear(progress *bar)
{
    if (bar->visible)
        fputs(WIPE_LINE, stderr);
    bar->visible = false;
}
