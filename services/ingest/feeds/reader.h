/* Examines what the sources bring, on a thread that submissions do not use. One body is in memory
 * at a time, and small ones go first. */
#pragma once

#include "common/util/sha256.h"
#include "services/ingest/intake.h"

enum {
    READER_MAX_BYTES = 16 << 20,
    READER_SLICE = 50, /* messages handed over in one turn of the loop */
};

typedef struct reader reader;

/* It lasts, with its job, until the handler's last call. */
typedef struct {
    intake *job;
    sc_error error; /* ERROR_UNAVAILABLE if the fault is the station's and not the body's */
    char digest[SHA256_HEX_SIZE];
    bool is_web_page;
    size_t first, end; /* the slice of the job's messages to deal with now */
    bool is_last;
} reading;

/* Returns true to be called again with the next slice, which it must not do after an error or the
 * last one. Submissions are answered between slices. */
typedef bool (*reading_handler)(void *context, const reading *read);

/* Starts the thread. */
reader *reader_create(loop *events);

/* Answers every body, and at once any given later, with an error. NULL is allowed. */
void reader_stop(reader *self);

/* Stops and releases it; NULL is allowed. */
void reader_destroy(reader *self);

/* Examines the first `size` bytes of `body`, a spool that must stay open until `handler` is first
 * called on the loop. Takes `job`. */
void reader_examine(reader *self, intake *job, int body, size_t size, reading_handler handler,
                    void *context);
