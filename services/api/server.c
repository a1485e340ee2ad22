#include "services/api/server.h"

#include <arpa/inet.h>
#include <errno.h>
#include <gnutls/gnutls.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "common/service/endpoint.h"
#include "common/service/tls.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "services/api/admission.h"
#include "services/api/clients.h"
#include "services/api/gateway.h"
#include "services/api/linger.h"

#define TLS_PRIORITIES "SECURE128:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2:-RSA:-SHA1:%SERVER_PRECEDENCE"
#define CERTIFICATE_NOTICE (30 * NS_PER_DAY)

enum {
    MAX_CONNECTIONS = 1200,
    MAX_TLS_CONNECTIONS = 600,      /* each takes nearly twice the memory */
    SPARE_CONNECTIONS = 32,         /* for newcomers, while idle ones make room */
    DESCRIPTORS_PER_CONNECTION = 3, /* its socket, its spool and the response's copy of that */
    OTHER_DESCRIPTORS = 256,
    CONNECTION_MEMORY = 16 << 10, /* bounds a request's head */
    LOGGED_PATH_SIZE = 200,
    LAST_ROUNDS = 4,
    EAGER_ROUNDS = 8,
    REST_MS = 50,
};

struct server {
    service *station;
    struct MHD_Daemon *daemon;
    loop_timer *timer;
    gateway *calls;
    logbook *book;
    linger_set *lingering;
    clients connections;
    size_t spooled;
    unsigned empty_rounds;
    identity *people;
    tls_files tls;
    LIST_HEAD(, visit) visits;
};

/* An exchange, with what only the server needs of it. */
typedef struct visit {
    exchange asked;
    LIST_ENTRY(visit) link;
    char *target;
    char method[16];
    int64_t began;
    bool body_unread;
} visit;

static const union MHD_ConnectionInfo *info_of(struct MHD_Connection *connection,
                                               enum MHD_ConnectionInfoType type)
{
    return MHD_get_connection_info(connection, type);
}

static int socket_of(struct MHD_Connection *connection)
{
    return info_of(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
}

static client *client_of(struct MHD_Connection *connection)
{
    return info_of(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

identity *server_identity(const exchange *asked)
{
    const server *self = client_owner(client_of(asked->connection));
    return self->people;
}

static server_peer peer_of(const exchange *asked, size_t ipv6_bytes)
{
    const void *from = info_of(asked->connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr;
    server_peer peer = {""};
    if (((const struct sockaddr *)from)->sa_family == AF_INET) {
        inet_ntop(AF_INET, &((const struct sockaddr_in *)from)->sin_addr, peer.text,
                  sizeof peer.text);
        return peer;
    }
    struct in6_addr address = ((const struct sockaddr_in6 *)from)->sin6_addr;
    if (!IN6_IS_ADDR_V4MAPPED(&address))
        memset(address.s6_addr + ipv6_bytes, 0, sizeof address - ipv6_bytes);
    inet_ntop(AF_INET6, &address, peer.text, sizeof peer.text);
    return peer;
}

server_peer server_address(const exchange *asked)
{
    return peer_of(asked, sizeof(struct in6_addr));
}

server_peer server_network(const exchange *asked)
{
    return peer_of(asked, sizeof(struct in6_addr) / 2);
}

static void note_connection(void *context, struct MHD_Connection *connection, void **kept,
                            enum MHD_ConnectionNotificationCode code)
{
    server *self = context;
    if (code == MHD_CONNECTION_NOTIFY_STARTED)
        *kept = clients_add(&self->connections, socket_of(connection), clock_steady());
    else
        clients_remove(&self->connections, *kept);
    metrics_set("http_connections", (double)self->connections.count);
}

/* The library's own reading of a target hides repeated parameters and NULs, so it is kept raw. */
static void *begin_visit(void *context, const char *target, struct MHD_Connection *connection)
{
    server *self = context;
    visit *each = mem_alloc(1, sizeof *each);
    each->asked = (exchange){.station = self->station,
                             .calls = self->calls,
                             .book = self->book,
                             .runner = self->timer,
                             .connection = connection,
                             .parameters = json_object(),
                             .body = spool_make(&self->spooled)};
    each->target = mem_strdup(target ? target : "");
    each->began = clock_steady();
    LIST_INSERT_HEAD(&self->visits, each, link);
    return each;
}

static enum MHD_Result send_response(const exchange *asked)
{
    client *peer = client_of(asked->connection);
    client_transfer(peer, clock_steady());
    if (asked->response_size == EXCHANGE_STREAMED)
        client_hold(peer); /* streams are few, and the library ends one that stalls */
    else
        client_allow(peer, asked->response_size);
    return MHD_queue_response(asked->connection, asked->status, asked->response);
}

static enum MHD_Result take_head(visit *each, const char *method)
{
    text_copy(each->method, sizeof each->method, method);
    char *query = each->target;
    const char *path = strsep(&query, "?");
    admission_decide(&each->asked, method, path, query ? query : "");
    each->body_unread = admission_has_body(&each->asked);
    if (each->asked.status && each->body_unread)
        return send_response(&each->asked);
    if (!each->asked.status && each->asked.actor) /* a stranger gets no more time than if idle */
        client_transfer(client_of(each->asked.connection), clock_steady());
    return MHD_YES;
}

static void send_directly(const exchange *asked, const char *text)
{
    if (server_identity(asked)->secure)
        gnutls_record_send(
            info_of(asked->connection, MHD_CONNECTION_INFO_GNUTLS_SESSION)->tls_session, text,
            strlen(text));
    else
        send(socket_of(asked->connection), text, strlen(text), MSG_NOSIGNAL | MSG_DONTWAIT);
}

/* libmicrohttpd cannot respond in the middle of a body, so this writes the response itself. */
static void interrupt_upload(exchange *asked, const sc_error *err)
{
    asked->status = problem_status(err);
    json_t *problem = problem_document(asked->status, err);
    char *body = json_compact(problem);
    char *whole =
        mem_printf("HTTP/1.1 %u %s\r\nConnection: close\r\n%s"
                   "Content-Type: " PROBLEM_TYPE "\r\nContent-Length: %zu\r\n\r\n%s\n",
                   asked->status, json_text(problem, "title"),
                   err->kind == ERROR_UNAVAILABLE ? "Retry-After: " RETRY_AFTER_SECONDS "\r\n" : "",
                   strlen(body) + 1, body);
    send_directly(asked, whole);
    free(whole);
    free(body);
    json_decref(problem);
}

static enum MHD_Result take_body(exchange *asked, const char *data, size_t *size)
{
    sc_error err;
    if (!admission_check_size(asked, asked->body.size + *size, &err) ||
        !spool_append(&asked->body, data, *size, &err)) {
        interrupt_upload(asked, &err);
        return MHD_NO;
    }
    if (asked->actor)
        client_allow(client_of(asked->connection), *size);
    *size = 0;
    return MHD_YES;
}

/* Runs once the request is whole, and again if the response comes later. */
static enum MHD_Result take_end(const server *self, visit *each)
{
    exchange *asked = &each->asked;
    bool waited = each->body_unread; /* for a body, which may have taken hours */
    each->body_unread = false;
    if (!asked->status && (!waited || admission_confirm(asked)))
        asked->route->handle(asked);
    if (asked->status)
        return send_response(asked);
    client_hold(client_of(asked->connection));
    asked->waker = self->timer;
    MHD_suspend_connection(asked->connection);
    return MHD_YES;
}

static enum MHD_Result take_request(void *context, struct MHD_Connection *connection,
                                    const char *url, const char *method, const char *version,
                                    const char *data, size_t *size, void **kept)
{
    (void)connection, (void)url, (void)version;
    visit *each = *kept;
    if (!each->method[0])
        return *method ? take_head(each, method) : MHD_NO;
    return *size ? take_body(&each->asked, data, size) : take_end(context, each);
}

/* Leaves out the query and the headers, where a token could be. */
static void log_visit(visit *each, bool complete)
{
    const exchange *asked = &each->asked;
    char path[LOGGED_PATH_SIZE];
    text_copy(path, sizeof path, each->target);
    text_make_printable(path);
    text_make_printable(each->method);
    /* A console reads several times a second, and would drown the log. */
    bool routine = complete && asked->status == MHD_HTTP_OK &&
                   (asked->route->access == ACCESS_PUBLIC ||
                    (asked->route->access & SCOPE_READ && strcmp(each->method, "GET") == 0));
    log_event(routine ? LOG_LEVEL_DEBUG : LOG_LEVEL_INFO, "http.request",
              "{s:s, s:s, s:o, s:b, s:s?, s:s, s:o}", "method", each->method, "path", path,
              "status", asked->status ? json_integer(asked->status) : json_null(), "complete",
              complete, "actor", json_text_or(asked->actor, "name", NULL), "client",
              server_address(asked).text, "ms",
              json_rounded((double)(clock_steady() - each->began) / NS_PER_MS, 1));
    metrics_count("http_requests_total", 1);
    metrics_count("http_refusals_total", asked->status >= MHD_HTTP_BAD_REQUEST);
}

static void end_visit(void *context, struct MHD_Connection *connection, void **kept,
                      enum MHD_RequestTerminationCode code)
{
    server *self = context;
    visit *each = *kept;
    if (!each)
        return;
    exchange *asked = &each->asked;
    if (each->method[0])
        log_visit(each, code == MHD_REQUEST_TERMINATED_COMPLETED_OK);
    if (each->body_unread && asked->status)
        linger_add(self->lingering, socket_of(connection));
    clients_idle(&self->connections, client_of(connection), clock_steady());
    if (asked->response)
        MHD_destroy_response(asked->response);
    spool_clear(&asked->body);
    json_decref(asked->actor);
    json_decref(asked->parameters);
    LIST_REMOVE(each, link);
    free(each->target);
    free(each);
    *kept = NULL;
}

static bool is_any_visit_moving(const server *self)
{
    for (const visit *each = LIST_FIRST(&self->visits); each; each = LIST_NEXT(each, link))
        if (info_of(each->asked.connection, MHD_CONNECTION_INFO_CONNECTION_SUSPENDED)->suspended !=
            MHD_YES)
            return true;
    return false;
}

/* While a TLS handshake waits for its client, libmicrohttpd 0.9.75 asks to be run again at once,
 * without end. Its descriptor wakes the loop when the client does go on, so the loop may rest. */
static void run_daemon(void *context)
{
    server *self = context;
    MHD_run(self->daemon);
    MHD_UNSIGNED_LONG_LONG wait;
    if (MHD_get_timeout(self->daemon, &wait) != MHD_YES)
        return;
    self->empty_rounds = wait || is_any_visit_moving(self) ? 0 : self->empty_rounds + 1;
    if (self->empty_rounds > EAGER_ROUNDS)
        wait = REST_MS;
    loop_timer_set(self->timer, (int64_t)wait * NS_PER_MS);
}

static void take_activity(void *context)
{
    server *self = context;
    self->empty_rounds = 0;
    run_daemon(self);
}

/* A long download ends with the right to it. Streams see to that themselves. */
static void end_lapsed(const server *self)
{
    for (const visit *each = LIST_FIRST(&self->visits); each; each = LIST_NEXT(each, link)) {
        const exchange *asked = &each->asked;
        if (asked->status == MHD_HTTP_OK && asked->actor && strcmp(each->method, "GET") == 0 &&
            asked->response_size != EXCHANGE_STREAMED && admission_has_lapsed(asked))
            client_end(client_of(asked->connection));
    }
}

static void sweep(void *context)
{
    server *self = context;
    end_lapsed(self);
    clients_sweep(&self->connections, clock_steady());
}

/* Raises the limit on descriptors, and returns how many connections fit within it. */
static unsigned make_room(void)
{
    const rlim_t wanted = MAX_CONNECTIONS * DESCRIPTORS_PER_CONNECTION + OTHER_DESCRIPTORS;
    struct rlimit limit = {0};
    getrlimit(RLIMIT_NOFILE, &limit);
    if (limit.rlim_cur >= wanted)
        return MAX_CONNECTIONS;
    limit.rlim_cur = limit.rlim_max < wanted ? limit.rlim_max : wanted;
    setrlimit(RLIMIT_NOFILE, &limit);
    return (unsigned)(limit.rlim_cur * MAX_CONNECTIONS / wanted);
}

static int open_listener(const char *listen_at, bool secure, sc_error *err)
{
    endpoint place;
    if (!endpoint_parse(listen_at, &place, err))
        return -1;
    int fd = socket(place.address.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        bind(fd, (struct sockaddr *)&place.address, place.size) != 0 ||
        listen(fd, SOMAXCONN) != 0) {
        error_fill(err, ERROR_UNAVAILABLE, NULL, "cannot listen on %s: %s", listen_at,
                   strerror(errno));
        if (fd >= 0)
            close(fd);
        return -1;
    }
    if (!place.loopback && !secure)
        log_warning("http.exposed", "{s:s, s:s}", "listen", listen_at, "cause",
                    "tokens cross the network unencrypted");
    return fd;
}

static struct MHD_Daemon *start_daemon(server *self, int listener, unsigned room)
{
    bool secure = self->people->secure;
    const struct MHD_OptionItem tls[] = {
        {secure ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0, self->tls.certificate.data},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, self->tls.key.data},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, TLS_PRIORITIES},
        {MHD_OPTION_END, 0, NULL},
    };
    unsigned flags = MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME | (secure ? MHD_USE_TLS : 0);
    /* clang-format off */
    return MHD_start_daemon(flags, 0, NULL, NULL,
        take_request, self,
        MHD_OPTION_LISTEN_SOCKET, listener,
        MHD_OPTION_CONNECTION_LIMIT, room + SPARE_CONNECTIONS,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)CONNECTION_MEMORY,
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)(CLIENT_PATIENCE / NS_PER_S),
        MHD_OPTION_NOTIFY_CONNECTION, note_connection, self,
        MHD_OPTION_URI_LOG_CALLBACK, begin_visit, self,
        MHD_OPTION_NOTIFY_COMPLETED, end_visit, self,
        MHD_OPTION_ARRAY, tls,
        MHD_OPTION_END);
    /* clang-format on */
}

static bool open_doors(server *self, service *station, unsigned room, sc_error *err)
{
    bool secure = tls_is_configured(station->settings);
    if (!tls_read(station->settings, &self->tls, err))
        return false;
    if (secure && self->tls.expires_at < clock_utc() + CERTIFICATE_NOTICE)
        log_warning("tls.expiring", "{s:o}", "expires_at", json_time(self->tls.expires_at));
    self->people = identity_create(station, secure, err);
    if (!self->people)
        return false;
    int listener = open_listener(config_text(station->settings, "api.listen"), secure, err);
    if (listener < 0)
        return false;
    self->daemon = start_daemon(self, listener, room);
    return self->daemon || error_set(err, ERROR_UNAVAILABLE, NULL, "cannot start libmicrohttpd: %s",
                                     strerror(errno));
}

static void release(server *self)
{
    identity_destroy(self->people);
    tls_free(&self->tls);
    free(self);
}

server *server_create(service *station, logbook *book, sc_error *err)
{
    server *self = mem_alloc(1, sizeof *self);
    unsigned room = make_room();
    if (tls_is_configured(station->settings) && room > MAX_TLS_CONNECTIONS)
        room = MAX_TLS_CONNECTIONS;
    if (!open_doors(self, station, room, err)) {
        release(self);
        return NULL;
    }
    loop *events = station->events;
    self->station = station;
    self->book = book;
    self->calls = gateway_create(events);
    self->lingering = linger_create(events);
    self->timer = loop_timer_create(events, run_daemon, self);
    clients_init(&self->connections, room);
    self->connections.owner = self;
    loop_every(events, NS_PER_S, sweep, self);
    loop_watch_fd(events, MHD_get_daemon_info(self->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd,
                  take_activity, self);
    return self;
}

void server_destroy(server *self)
{
    if (!self)
        return;
    hasher_close(self->people->passwords);
    gateway_abandon(self->calls);
    for (int i = 0; i < LAST_ROUNDS; i++)
        MHD_run(self->daemon);
    MHD_stop_daemon(self->daemon);
    linger_destroy(self->lingering);
    gateway_destroy(self->calls);
    release(self);
}
