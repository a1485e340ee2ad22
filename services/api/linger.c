#include "services/api/linger.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/util/mem.h"
#include "common/util/utc.h"

#define LINGER_TIME (10 * NS_PER_S)

enum {
    PLACES = 64,
    BLOCK = 64 << 10,
};

typedef struct {
    loop *events;
    loop_timer *timer;
    int fd; /* -1 for a free place */
} place;

struct linger_set {
    place places[PLACES];
    size_t next; /* places are used in turn, so a flood pushes out the oldest */
};

static void vacate(void *context)
{
    place *held = context;
    if (held->fd < 0)
        return;
    loop_unwatch_fd(held->events, held->fd);
    close(held->fd);
    held->fd = -1;
}

static void drain(void *context)
{
    place *held = context;
    char dropped[BLOCK];
    ssize_t got = recv(held->fd, dropped, sizeof dropped, MSG_DONTWAIT);
    if (got == 0 || (got < 0 && errno != EAGAIN))
        vacate(held);
}

linger_set *linger_create(loop *events)
{
    linger_set *set = mem_alloc(1, sizeof *set);
    for (place *each = set->places; each < set->places + PLACES; each++)
        *each = (place){events, loop_timer_create(events, vacate, each), -1};
    return set;
}

void linger_add(linger_set *set, int fd)
{
    place *held = &set->places[set->next++ % PLACES];
    vacate(held);
    held->fd = fcntl(fd, F_DUPFD_CLOEXEC, 0);
    if (held->fd < 0)
        return;
    loop_watch_fd(held->events, held->fd, drain, held);
    loop_timer_set(held->timer, LINGER_TIME);
}

void linger_destroy(linger_set *set)
{
    for (size_t i = 0; set && i < PLACES; i++)
        vacate(&set->places[i]);
    free(set);
}
