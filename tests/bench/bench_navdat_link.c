/* The NAVDAT packet and file layers: useful rate, CPU time and a receiver's peak memory. */
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/util/mem.h"
#include "common/util/rng.h"
#include "tests/unit/support/navdat_link.h"

enum {
    FIRST_10_KHZ_MODE = 18,
    LARGE_FILES = 6,
};

static void measure_rates(void)
{
    printf("NAVDAT link: 100 kB of random bytes at 10 kHz\n");
    for (int index = FIRST_10_KHZ_MODE; index < NAVDAT_MODE_COUNT; index++) {
        navdat_mode mode = navdat_mode_at(index);
        navdat_file file = link_random_file(1, 100000, mode);
        buffer frames = link_frames(&file, 1, mode);
        size_t count = frames.size / navdat_mode_frame_bytes(mode);
        double rate = 8 * 100000 / (0.4 * count);
        double table_4 = (navdat_mode_info_bits(mode) - 16) / 0.4;
        printf("  %2d-QAM %s: %3zu frames, %5.2f kbit/s, %.1f %% of Table 4\n",
               navdat_mode_qam_points(mode), navdat_mode_rate_name(mode), count, rate / 1000,
               100 * rate / table_4);
        buffer_free(&frames);
        navdat_file_free(&file);
    }
}

/* Sends the largest files, by turns incompressible and barely compressible. Each goes out first
 * with gaps, its header among them, and is completed only after the next has done the same. */
static bool send_large_files(FILE *air)
{
    uint8_t *content = mem_alloc(NAVDAT_MAX_CONTENT_BYTES, 1);
    size_t frame_bytes = navdat_mode_frame_bytes(NAVDAT_DEFAULT_MODE);
    buffer previous = {0};
    bool ok = true;
    for (int i = 0; ok && i < LARGE_FILES; i++) {
        rng_fill(&(rng){i}, content, NAVDAT_MAX_CONTENT_BYTES);
        memset(content, 0, i % 2 * 100000);
        navdat_file file;
        ok = navdat_file_build(&(navdat_header){0}, content, NAVDAT_MAX_CONTENT_BYTES,
                               (navdat_file_options){i, NAVDAT_DEFAULT_MODE, true}, &file, NULL);
        buffer frames = link_frames(&file, ok, NAVDAT_DEFAULT_MODE);
        fwrite(frames.data + frame_bytes, 1, frames.size - frame_bytes, air);
        if (previous.size)
            fwrite(previous.data, 1, previous.size, air);
        buffer_free(&previous);
        previous = frames;
        navdat_file_free(&file);
    }
    fwrite(previous.data, 1, previous.size, air);
    buffer_free(&previous);
    free(content);
    return fclose(air) == 0 && ok;
}

static void count_file(void *context, const navdat_delivery *delivery)
{
    *(int *)context += delivery->outcome == NAVDAT_FILE_RECEIVED && !delivery->repeat;
}

static bool receive_large_files(FILE *air)
{
    int received = 0;
    navdat_assembler *assembler =
        navdat_assembler_create(&(navdat_assembler_options){0}, count_file, &received);
    uint8_t frame[NAVDAT_MAX_FRAME_BYTES];
    size_t size = navdat_mode_frame_bytes(NAVDAT_DEFAULT_MODE), frames = 0;
    for (; fread(frame, size, 1, air) == 1; frames++)
        navdat_assembler_execute(assembler, 0, frame, size, 0);
    navdat_assembler_destroy(assembler);
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    double seconds = usage.ru_utime.tv_sec + usage.ru_stime.tv_sec +
                     1e-6 * (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
    printf("NAVDAT link: %d of %d overlapping 16 MiB files assembled, %.1f us of CPU a frame, "
           "peak memory %.1f MB\n",
           received, LARGE_FILES, 1e6 * seconds / frames, usage.ru_maxrss * 1024 / 1e6);
    return received == LARGE_FILES;
}

/* The sender is a process of its own, so that its memory is not counted. */
static bool measure_large_files(void)
{
    int ends[2], status;
    if (pipe(ends) != 0)
        return false;
    pid_t sender = fork();
    close(ends[sender == 0 ? 0 : 1]);
    if (sender == 0)
        _exit(!send_large_files(fdopen(ends[1], "w")));
    FILE *air = fdopen(ends[0], "r");
    bool ok = receive_large_files(air);
    fclose(air);
    return waitpid(sender, &status, 0) == sender && status == 0 && ok;
}

int main(void)
{
    measure_rates();
    return !measure_large_files();
}
