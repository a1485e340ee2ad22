#include "services/api/hasher.h"

#include "common/util/mem.h"

enum {
    WAITING_LIMIT = 32
};

struct hasher {
    worker *thread; /* NULL once closed */
    STAILQ_HEAD(, hashing) waiting;
    size_t count;
    hashing *current;
    bool failed; /* to make the current job's hash */
};

hasher *hasher_create(worker *thread)
{
    hasher *queue = mem_alloc(1, sizeof *queue);
    queue->thread = thread;
    STAILQ_INIT(&queue->waiting);
    return queue;
}

static void release(hashing *job)
{
    json_decref(job->body);
    free(job);
}

static void refuse(exchange *asked)
{
    sc_error err;
    error_fill(&err, ERROR_UNAVAILABLE, NULL, "the station cannot take more passwords just now");
    exchange_fail(asked, &err);
}

static void compute(void *context)
{
    hasher *queue = context;
    hashing *job = queue->current;
    job->matched = !job->offered || password_matches(job->offered, &job->stored);
    queue->failed = job->matched && job->fresh && !password_make(job->fresh, &job->made);
}

static void start_next(hasher *queue);

static void finish(void *context)
{
    hasher *queue = context;
    if (queue->failed)
        refuse(queue->current->asked);
    else
        queue->current->finish(queue->current);
    release(queue->current);
    queue->current = NULL;
    start_next(queue);
}

static void start_next(hasher *queue)
{
    for (hashing *job; !queue->current && (job = STAILQ_FIRST(&queue->waiting));) {
        STAILQ_REMOVE_HEAD(&queue->waiting, link);
        queue->count--;
        if (job->admit && !job->admit(job)) {
            release(job);
            continue;
        }
        queue->current = job;
        worker_submit(queue->thread, compute, finish, queue);
    }
}

void hasher_submit(hasher *queue, const hashing *job)
{
    hashing *copy = mem_copy(job, sizeof *job);
    if (copy->admit && !copy->admit(copy)) {
        release(copy);
    } else if (!queue->thread || queue->count == WAITING_LIMIT) {
        refuse(copy->asked);
        release(copy);
    } else {
        STAILQ_INSERT_TAIL(&queue->waiting, copy, link);
        queue->count++;
        start_next(queue);
    }
}

void hasher_close(hasher *queue)
{
    queue->thread = NULL;
}

void hasher_destroy(hasher *queue)
{
    free(queue);
}
