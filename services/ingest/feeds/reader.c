#include "services/ingest/feeds/reader.h"

#include <errno.h>
#include <malloc.h>
#include <string.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/queue.h>
#include <unistd.h>

#include "common/util/mem.h"
#include "common/util/utc.h"

#define SHED_EVERY (10 * NS_PER_MS)

enum {
    SMALL_BYTES = 256 << 10,
    SNIFFED_BYTES = 1024,
};

typedef struct task {
    reader *owner;
    reading read;
    int body;
    size_t size;
    uint8_t *bytes;
    reading_handler handler;
    void *context;
    STAILQ_ENTRY(task) link;
} task;

STAILQ_HEAD(task_queue, task);

struct reader {
    worker *thread;
    struct task_queue small, large;
    task *examined; /* whose slices are being handed over */
    task *mapped;   /* the one in hand */
    loop_timer *next_slice, *shedding;
    bool stopping;
};

static bool is_web_page(const uint8_t *data, size_t size)
{
    static const char *const MARKS[] = {"<!doctype html", "<html", "<head>", "<body"};
    char start[SNIFFED_BYTES + 1] = "";
    memcpy(start, data, size < SNIFFED_BYTES ? size : SNIFFED_BYTES);
    if (start[strspn(start, " \t\r\n\xEF\xBB\xBF")] != '<')
        return false;
    for (size_t i = 0; i < COUNT_OF(MARKS); i++)
        if (strcasestr(start, MARKS[i]))
            return true;
    return false;
}

/* The body is mapped and not copied, since the readers need that memory for what they make. */
static void map(task *one)
{
    void *pages = pwrite(one->body, "", 1, (off_t)one->size) == 1
                      ? mmap(NULL, one->size + 1, PROT_READ, MAP_SHARED, one->body, 0)
                      : MAP_FAILED;
    if (pages == MAP_FAILED)
        error_fill(&one->read.error, ERROR_UNAVAILABLE, NULL, "cannot read a temporary file: %s",
                   strerror(errno));
    else
        one->bytes = pages;
}

/* Gives the pages read so far back to the file cache, from where any that is needed returns. */
static void shed_pages(void *context)
{
    const reader *self = context;
    const task *one = self->mapped;
    if (one && one->bytes && one->size > SMALL_BYTES) {
        madvise(one->bytes, one->size + 1, MADV_DONTNEED);
        loop_timer_set(self->shedding, SHED_EVERY);
    }
}

static void examine(void *context)
{
    task *one = context;
    if (!one->bytes)
        return;
    sha256_hex(one->bytes, one->size, one->read.digest);
    sc_error err;
    if (!intake_examine(one->read.job, one->bytes, one->size, &err)) {
        one->read.error = err;
        return;
    }
    const msi_batch *batch = intake_batch(one->read.job);
    const msi_message *only = batch->count == 1 ? batch->messages[0] : NULL;
    one->read.is_web_page = only && !only->rendered && is_web_page(one->bytes, one->size);
}

/* Hands over the next slice; false once the task is done with, and released. */
static bool report(task *one)
{
    reading *read = &one->read;
    if (one->owner->stopping)
        error_fill(&read->error, ERROR_UNAVAILABLE, NULL, "the station is stopping");
    size_t count = read->error.kind ? read->end : intake_batch(read->job)->count;
    read->first = read->end;
    read->end = count - read->first > READER_SLICE ? read->first + READER_SLICE : count;
    read->is_last = read->end == count;
    if (one->handler(one->context, read))
        return true;
    intake_destroy(one->read.job);
    if (one->bytes)
        munmap(one->bytes, one->size + 1);
    if (one->owner->mapped == one)
        one->owner->mapped = NULL;
    if (one->size > SMALL_BYTES)
        malloc_trim(0);
    free(one);
    return false;
}

static task *take_next(reader *self)
{
    struct task_queue *queue = STAILQ_EMPTY(&self->small) ? &self->large : &self->small;
    task *first = STAILQ_FIRST(queue);
    if (first)
        STAILQ_REMOVE_HEAD(queue, link);
    return first;
}

static void examined(void *context);

static void start_next(reader *self)
{
    task *next = self->mapped || self->stopping ? NULL : take_next(self);
    if (next) {
        self->mapped = next;
        map(next);
        shed_pages(self);
        worker_submit(self->thread, examine, examined, next);
    }
}

static void hand_over(void *context)
{
    reader *self = context;
    task *one = self->examined;
    self->examined = NULL;
    if (one && report(one)) {
        self->examined = one;
        loop_timer_set(self->next_slice, 0);
        return;
    }
    start_next(self);
}

static void examined(void *context)
{
    reader *self = ((task *)context)->owner;
    self->examined = context;
    hand_over(self);
}

reader *reader_create(loop *events)
{
    reader *self = mem_alloc(1, sizeof *self);
    self->thread = worker_create(events);
    self->next_slice = loop_timer_create(events, hand_over, self);
    self->shedding = loop_timer_create(events, shed_pages, self);
    STAILQ_INIT(&self->small);
    STAILQ_INIT(&self->large);
    return self;
}

void reader_stop(reader *self)
{
    if (!self)
        return;
    self->stopping = true;
    worker *thread = self->thread;
    self->thread = NULL;
    worker_destroy(thread);
    task *in_hand = self->examined;
    self->examined = NULL;
    if (in_hand)
        report(in_hand);
    for (task *one; (one = take_next(self));)
        report(one);
}

void reader_destroy(reader *self)
{
    reader_stop(self);
    free(self);
}

void reader_examine(reader *self, intake *job, int body, size_t size, reading_handler handler,
                    void *context)
{
    task *one = mem_alloc(1, sizeof *one);
    *one = (task){.owner = self,
                  .read.job = job,
                  .body = body,
                  .size = size,
                  .handler = handler,
                  .context = context};
    struct task_queue *queue = size > SMALL_BYTES ? &self->large : &self->small;
    STAILQ_INSERT_TAIL(queue, one, link);
    if (self->stopping)
        reader_stop(self);
    else
        start_next(self);
}
