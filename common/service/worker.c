#include "common/service/worker.h"

#include <pthread.h>
#include <sys/eventfd.h>
#include <sys/queue.h>
#include <unistd.h>

#include "common/util/mem.h"

typedef struct task {
    loop_handler work;
    loop_handler done;
    void *job;
    STAILQ_ENTRY(task) link;
} task;

STAILQ_HEAD(task_queue, task);

struct worker {
    loop *events;
    pthread_t thread;
    int finished_fd;
    pthread_mutex_t lock; /* guards what follows */
    pthread_cond_t changed;
    struct task_queue waiting;
    struct task_queue finished;
    bool stopping;
};

static task *take_first(struct task_queue *queue)
{
    task *first = STAILQ_FIRST(queue);
    if (first)
        STAILQ_REMOVE_HEAD(queue, link);
    return first;
}

static void *run_tasks(void *context)
{
    worker *self = context;
    pthread_mutex_lock(&self->lock);
    while (!self->stopping || !STAILQ_EMPTY(&self->waiting)) {
        task *next = take_first(&self->waiting);
        if (!next) {
            pthread_cond_wait(&self->changed, &self->lock);
            continue;
        }
        pthread_mutex_unlock(&self->lock);
        next->work(next->job);
        pthread_mutex_lock(&self->lock);
        STAILQ_INSERT_TAIL(&self->finished, next, link);
        eventfd_write(self->finished_fd, 1);
    }
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

static void report_finished(void *context)
{
    worker *self = context;
    eventfd_t count;
    eventfd_read(self->finished_fd, &count);
    for (;;) {
        pthread_mutex_lock(&self->lock);
        task *next = take_first(&self->finished);
        pthread_mutex_unlock(&self->lock);
        if (!next)
            return;
        next->done(next->job);
        free(next);
    }
}

worker *worker_create(loop *events)
{
    worker *self = mem_alloc(1, sizeof *self);
    self->events = events;
    self->finished_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->changed, NULL);
    STAILQ_INIT(&self->waiting);
    STAILQ_INIT(&self->finished);
    if (self->finished_fd < 0 || pthread_create(&self->thread, NULL, run_tasks, self) != 0)
        abort(); /* out of descriptors or threads at start-up, like running out of memory */
    loop_watch_fd(events, self->finished_fd, report_finished, self);
    return self;
}

void worker_submit(worker *thread, loop_handler work, loop_handler done, void *job)
{
    if (thread->stopping) { /* a `done` of the last jobs asks for more */
        work(job);
        done(job);
        return;
    }
    task *added = mem_alloc(1, sizeof *added);
    *added = (task){.work = work, .done = done, .job = job};
    pthread_mutex_lock(&thread->lock);
    STAILQ_INSERT_TAIL(&thread->waiting, added, link);
    pthread_cond_signal(&thread->changed);
    pthread_mutex_unlock(&thread->lock);
}

void worker_destroy(worker *thread)
{
    if (!thread)
        return;
    pthread_mutex_lock(&thread->lock);
    thread->stopping = true;
    pthread_cond_signal(&thread->changed);
    pthread_mutex_unlock(&thread->lock);
    pthread_join(thread->thread, NULL);
    report_finished(thread);
    loop_unwatch_fd(thread->events, thread->finished_fd);
    close(thread->finished_fd);
    free(thread);
}
