#include "services/api/throttle.h"

#include <string.h>

#include "common/util/sha256.h"

static uint64_t digest_of(const char *key)
{
    uint8_t digest[SHA256_BYTES];
    sha256(key, strlen(key), digest);
    uint64_t head;
    memcpy(&head, digest, sizeof head);
    return head;
}

/* The key's place, or else the one to give it. */
static size_t place_of(const throttle *limit, uint64_t key)
{
    size_t least = 0;
    for (size_t i = 0; i < THROTTLE_KEYS; i++) {
        if (limit->debts[i].key == key)
            return i;
        if (limit->debts[i].forgiven_at < limit->debts[least].forgiven_at)
            least = i;
    }
    return least;
}

int64_t throttle_wait(const throttle *limit, const char *key, int64_t now)
{
    uint64_t digest = digest_of(key);
    size_t at = place_of(limit, digest);
    int64_t wait = limit->debts[at].forgiven_at - (limit->burst - 1) * limit->interval - now;
    return limit->debts[at].key == digest && wait > 0 ? wait : 0;
}

void throttle_count(throttle *limit, const char *key, int64_t now)
{
    uint64_t digest = digest_of(key);
    size_t at = place_of(limit, digest);
    if (limit->debts[at].key != digest || limit->debts[at].forgiven_at < now)
        limit->debts[at].forgiven_at = now;
    limit->debts[at].key = digest;
    limit->debts[at].forgiven_at += limit->interval;
}

void throttle_forgive(throttle *limit, const char *key)
{
    uint64_t digest = digest_of(key);
    size_t at = place_of(limit, digest);
    if (limit->debts[at].key == digest)
        limit->debts[at].forgiven_at = 0;
}
