/* Limits how often something may happen for each key, in fixed memory. Times are steady. */
#pragma once

#include <stdint.h>

enum {
    THROTTLE_KEYS = 4096 /* beyond these, the key that is nearest to being forgiven is forgotten */
};

/* Start from {.burst, .interval}: `burst` times at once, and then once each `interval`. */
typedef struct {
    int64_t burst;
    int64_t interval;
    struct {
        uint64_t key;
        int64_t forgiven_at;
    } debts[THROTTLE_KEYS];
} throttle;

/* How long until it may happen again; 0 if it may now. */
int64_t throttle_wait(const throttle *limit, const char *key, int64_t now);

/* Counts one time. */
void throttle_count(throttle *limit, const char *key, int64_t now);

/* Forgets what was counted for a key. */
void throttle_forgive(throttle *limit, const char *key);
