#include "services/api/clients.h"

#include <sys/socket.h>

#include "common/util/mem.h"

#define NEVER INT64_MAX

struct client {
    const clients *set;
    int fd;
    bool idle;
    int64_t deadline;
    TAILQ_ENTRY(client) link;
};

void clients_init(clients *set, size_t room)
{
    *set = (clients){.room = room};
    TAILQ_INIT(&set->all);
}

void client_end(client *each)
{
    shutdown(each->fd, SHUT_RDWR);
    client_hold(each);
}

static void end_longest_idle(clients *set)
{
    client *each = TAILQ_FIRST(&set->all);
    while (each && !each->idle)
        each = TAILQ_NEXT(each, link);
    if (each)
        client_end(each);
}

client *clients_add(clients *set, int fd, int64_t now)
{
    if (++set->count > set->room)
        end_longest_idle(set);
    client *added = mem_alloc(1, sizeof *added);
    *added = (client){.set = set, .fd = fd, .idle = true, .deadline = now + CLIENT_PATIENCE};
    TAILQ_INSERT_TAIL(&set->all, added, link);
    return added;
}

void *client_owner(const client *each)
{
    return each->set->owner;
}

void clients_remove(clients *set, client *gone)
{
    TAILQ_REMOVE(&set->all, gone, link);
    set->count--;
    free(gone);
}

void clients_idle(clients *set, client *each, int64_t now)
{
    each->idle = true;
    each->deadline = now + CLIENT_PATIENCE;
    TAILQ_REMOVE(&set->all, each, link);
    TAILQ_INSERT_TAIL(&set->all, each, link);
}

void client_transfer(client *each, int64_t now)
{
    each->idle = false;
    each->deadline = now + CLIENT_PATIENCE;
}

void client_allow(client *each, size_t bytes)
{
    if (each->deadline != NEVER)
        each->deadline += (int64_t)bytes * (NS_PER_S / CLIENT_SLOWEST_RATE);
}

void client_hold(client *each)
{
    each->idle = false;
    each->deadline = NEVER;
}

/* When a hang-up arrives together with data, libmicrohttpd's edge-triggered epoll misses it.
 * Shutting the reading side, which has ended anyway, raises the event again. */
static void repeat_hang_up(const client *each)
{
    if (recv(each->fd, &(char){0}, 1, MSG_PEEK | MSG_DONTWAIT) == 0)
        shutdown(each->fd, SHUT_RD);
}

void clients_sweep(clients *set, int64_t now)
{
    for (client *each = TAILQ_FIRST(&set->all); each; each = TAILQ_NEXT(each, link)) {
        if (each->deadline <= now)
            client_end(each);
        else
            repeat_hang_up(each);
    }
}
