#include "services/api/stream.h"

#include <poll.h>
#include <string.h>
#include <sys/queue.h>

#include "common/util/mem.h"
#include "common/util/utc.h"
#include "services/api/credential.h"

typedef struct stream {
    stream_set *set;
    exchange *asked;
    stream_source source;
    void *state;
    stream_step step;
    buffer out;
    size_t sent;
    bool waiting; /* its connection is suspended */
    LIST_ENTRY(stream) link;
} stream;

struct stream_set {
    const char *name;
    size_t limit;
    size_t count;
    LIST_HEAD(, stream) all;
};

static void refill(stream *each)
{
    if (each->sent < each->out.size || each->step != STREAM_MORE)
        return;
    each->sent = each->out.size = 0;
    each->step = each->source(each->state, &each->out);
}

static ssize_t give(void *context, uint64_t position, char *to, size_t room)
{
    (void)position;
    stream *each = context;
    refill(each);
    if (each->step == STREAM_FAILED)
        return MHD_CONTENT_READER_END_WITH_ERROR;
    size_t left = each->out.size - each->sent, size = left < room ? left : room;
    if (size) {
        memcpy(to, each->out.data + each->sent, size);
        each->sent += size;
    } else if (each->step == STREAM_END) {
        return MHD_CONTENT_READER_END_OF_STREAM;
    } else {
        each->waiting = true;
        MHD_suspend_connection(each->asked->connection);
    }
    return (ssize_t)size;
}

static void release(void *context)
{
    stream *each = context;
    LIST_REMOVE(each, link);
    each->set->count--;
    buffer_free(&each->out);
    free(each->state);
    free(each);
}

static void resume(stream *each)
{
    if (!each->waiting)
        return;
    each->waiting = false;
    MHD_resume_connection(each->asked->connection);
    loop_timer_set(each->asked->runner, 0);
}

static int socket_of(const stream *each)
{
    return MHD_get_connection_info(each->asked->connection, MHD_CONNECTION_INFO_CONNECTION_FD)
        ->connect_fd;
}

/* A stream that was waiting has sent all there is, and ends in good order. Any other is cut. */
static void dismiss(stream *each)
{
    if (!each->waiting)
        shutdown(socket_of(each), SHUT_RDWR);
    each->step = each->waiting ? STREAM_END : STREAM_FAILED;
    resume(each);
}

/* libmicrohttpd does not watch a suspended connection. */
static bool client_has_left(const stream *each)
{
    return each->waiting && poll(&(struct pollfd){socket_of(each), POLLRDHUP, 0}, 1, 0) > 0;
}

/* What a stream shows may depend on every scope that it began with, not only on its route's. */
static bool has_lost_a_scope(const exchange *asked)
{
    credential who;
    sc_error err;
    if (!credential_of_request(asked, &who, &err))
        return err.kind == ERROR_FORBIDDEN;
    return scopes_from_json(json_object_get(asked->actor, "scopes")) & ~who.scopes;
}

void stream_set_wake(stream_set *set)
{
    for (stream *each = LIST_FIRST(&set->all); each; each = LIST_NEXT(each, link)) {
        if (each->waiting)
            refill(each);
        if (each->sent < each->out.size || each->step != STREAM_MORE)
            resume(each);
    }
}

static void review(void *context)
{
    stream_set *set = context;
    for (stream *each = LIST_FIRST(&set->all); each; each = LIST_NEXT(each, link))
        if (client_has_left(each) || has_lost_a_scope(each->asked))
            dismiss(each);
    stream_set_wake(set);
}

stream_set *stream_set_create(loop *events, const char *name, size_t limit)
{
    stream_set *set = mem_alloc(1, sizeof *set);
    *set = (stream_set){.name = name, .limit = limit};
    loop_every(events, NS_PER_S, review, set);
    return set;
}

void stream_set_close(stream_set *set)
{
    set->limit = 0;
    for (stream *each = LIST_FIRST(&set->all); each; each = LIST_NEXT(each, link))
        dismiss(each);
}

void stream_set_destroy(stream_set *set)
{
    free(set);
}

bool stream_respond(stream_set *set, exchange *asked, const char *type, stream_source source,
                    void *state)
{
    if (set->count >= set->limit) {
        sc_error err;
        error_fill(&err, ERROR_UNAVAILABLE, NULL,
                   set->limit ? "the station is at its limit of %zu %s" : "the station is stopping",
                   set->limit, set->name);
        exchange_fail(asked, &err);
        free(state);
        return false;
    }
    stream *added = mem_alloc(1, sizeof *added);
    *added = (stream){.set = set, .asked = asked, .source = source, .state = state};
    LIST_INSERT_HEAD(&set->all, added, link);
    set->count++;
    exchange_respond_streamed(asked, type, give, release, added);
    return true;
}
