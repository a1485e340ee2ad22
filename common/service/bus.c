#include "common/service/bus.h"

#include <stdio.h>
#include <string.h>

#include "common/service/caller.h"
#include "common/util/mem.h"

enum {
    RECONNECT_MS = 25,
    RECONNECT_MAX_MS = 200,
    TELEMETRY_BACKLOG = 128, /* messages kept for a slow subscriber */
};

typedef struct subscription {
    void *socket;
    char *type;
    bus_handler handler;
    void *context;
    struct subscription *next;
} subscription;

typedef struct peer_link {
    char *name;
    caller *calls;
    struct peer_link *next;
} peer_link;

struct bus {
    loop *events;
    void *context;
    void **sockets;
    size_t socket_count;
    void *publisher;
    subscription *subscriptions;
    peer_link *peers;
    bool closing;
};

bus *bus_create(loop *events)
{
    bus *link = mem_alloc(1, sizeof *link);
    link->events = events;
    link->context = zmq_ctx_new();
    return link;
}

void bus_abandon_calls(bus *link)
{
    link->closing = true;
    for (peer_link *peer = link->peers; peer; peer = peer->next)
        caller_abandon(peer->calls);
}

void bus_destroy(bus *link)
{
    if (!link)
        return;
    bus_abandon_calls(link);
    while (link->peers) {
        peer_link *peer = link->peers;
        link->peers = peer->next;
        caller_destroy(peer->calls);
        free(peer->name);
        free(peer);
    }
    while (link->subscriptions) {
        subscription *each = link->subscriptions;
        link->subscriptions = each->next;
        free(each->type);
        free(each);
    }
    for (size_t i = 0; i < link->socket_count; i++)
        zmq_close(link->sockets[i]);
    zmq_ctx_term(link->context);
    free(link->sockets);
    free(link);
}

loop *bus_loop(const bus *link)
{
    return link->events;
}

static void set_option(void *socket, int option, int value)
{
    zmq_setsockopt(socket, option, &value, sizeof value);
}

static void *open_socket(bus *link, int type)
{
    void *socket = zmq_socket(link->context, type);
    if (!socket)
        abort(); /* out of descriptors, like running out of memory */
    int64_t largest = ENVELOPE_MAX_FRAME;
    zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &largest, sizeof largest);
    set_option(socket, ZMQ_LINGER, 0);
    set_option(socket, ZMQ_RECONNECT_IVL, RECONNECT_MS);
    set_option(socket, ZMQ_RECONNECT_IVL_MAX, RECONNECT_MAX_MS);
    if (type == ZMQ_DEALER) /* queue nothing for a peer that is down */
        set_option(socket, ZMQ_IMMEDIATE, 1);
    if (type == ZMQ_PUB || type == ZMQ_SUB)
        set_option(socket, type == ZMQ_PUB ? ZMQ_SNDHWM : ZMQ_RCVHWM, TELEMETRY_BACKLOG);
    link->sockets = mem_resize(link->sockets, link->socket_count + 1, sizeof(void *));
    return link->sockets[link->socket_count++] = socket;
}

static char *endpoint_of(const char *name, const char *role)
{
    return mem_printf("ipc://run/%s.%s", name, role);
}

void *bus_bind(bus *link, int type, const char *name, const char *role, sc_error *err)
{
    void *socket = open_socket(link, type);
    char *endpoint = endpoint_of(name, role);
    if (zmq_bind(socket, endpoint) != 0) {
        error_fill(err, ERROR_UNAVAILABLE, NULL, "cannot listen at %s: %s", endpoint,
                   zmq_strerror(zmq_errno()));
        socket = NULL;
    }
    free(endpoint);
    return socket;
}

static void connect_to(void *socket, const char *name, const char *role)
{
    char *endpoint = endpoint_of(name, role);
    zmq_connect(socket, endpoint);
    free(endpoint);
}

void *bus_connect(bus *link, int type, const char *name, const char *role)
{
    void *socket = open_socket(link, type);
    connect_to(socket, name, role);
    return socket;
}

static caller *caller_for(bus *link, const char *name)
{
    for (peer_link *peer = link->peers; peer; peer = peer->next)
        if (strcmp(peer->name, name) == 0)
            return peer->calls;
    void *dealer = open_socket(link, ZMQ_DEALER), *watch = open_socket(link, ZMQ_PAIR);
    char *endpoint = mem_printf("inproc://watch.%s", name);
    zmq_socket_monitor(dealer, endpoint, ZMQ_EVENT_HANDSHAKE_SUCCEEDED);
    zmq_connect(watch, endpoint);
    free(endpoint);
    connect_to(dealer, name, "commands");
    peer_link *peer = mem_alloc(1, sizeof *peer);
    peer->name = mem_strdup(name);
    peer->calls = caller_create(link->events, peer->name, dealer, watch);
    peer->next = link->peers;
    link->peers = peer;
    return peer->calls;
}

void bus_call(bus *link, const char *peer, envelope *command, int64_t timeout, bus_handler handler,
              void *context)
{
    if (!link->closing) {
        caller_call(caller_for(link, peer), command, timeout, handler, context);
        return;
    }
    error_fill(&command->error, ERROR_UNAVAILABLE, NULL, "the station is stopping");
    handler(context, command);
    envelope_destroy(command);
}

bool bus_open_publisher(bus *link, const char *name, sc_error *err)
{
    link->publisher = bus_bind(link, ZMQ_PUB, name, "telemetry", err);
    return link->publisher != NULL;
}

void bus_publish(bus *link, envelope *message)
{
    envelope_send(message, link->publisher);
    envelope_destroy(message);
}

static void hear(void *context)
{
    const subscription *wanted = context;
    envelope *message;
    for (int i = 0; i < TELEMETRY_BACKLOG && (message = envelope_receive(wanted->socket)); i++) {
        if (strcmp(message->type, wanted->type) == 0) /* ZeroMQ matches only the prefix */
            wanted->handler(wanted->context, message);
        envelope_destroy(message);
    }
}

void bus_subscribe(bus *link, const char *peer, const char *type, bus_handler handler,
                   void *context)
{
    subscription *added = mem_alloc(1, sizeof *added);
    *added = (subscription){bus_connect(link, ZMQ_SUB, peer, "telemetry"), mem_strdup(type),
                            handler, context, link->subscriptions};
    link->subscriptions = added;
    zmq_setsockopt(added->socket, ZMQ_SUBSCRIBE, type, strlen(type));
    loop_watch_socket(link->events, added->socket, hear, added);
}
