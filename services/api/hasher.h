/* Checks and hashes passwords on the worker thread, one request at a time. */
#pragma once

#include <sys/queue.h>

#include "services/api/exchange.h"
#include "services/api/password.h"

typedef struct hasher hasher;
typedef struct hashing hashing;

struct hashing {
    exchange *asked;
    json_t *body;        /* taken; it keeps the two passwords alive */
    const char *offered; /* to compare with `stored`, or NULL */
    const char *fresh;   /* to hash into `made`, unless `offered` is wrong; or NULL */
    /* Runs on arrival and again when the job's turn comes. It sets `stored`, or else responds and
     * returns false. May be NULL. */
    bool (*admit)(hashing *job);
    /* Responds. */
    void (*finish)(hashing *job);

    password_hash stored;
    password_hash made;
    bool matched;
    STAILQ_ENTRY(hashing) link;
};

/* Makes a hasher with nothing to do. */
hasher *hasher_create(worker *thread);

/* Queues a copy of the job, or responds with a refusal if too many wait. */
void hasher_submit(hasher *queue, const hashing *job);

/* The worker thread has ended, so later jobs are refused. */
void hasher_close(hasher *queue);

/* Releases a closed hasher. */
void hasher_destroy(hasher *queue);
