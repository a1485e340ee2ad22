#include "services/vde/presentation/gateway.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "common/service/endpoint.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/vdes/presentation.h"

#define ORIGIN "presentation"

static const char MARK[] = "UdPbC"; /* with its NUL */

enum {
    DATAGRAM_LIMIT = 1472,
    DATAGRAMS_AT_ONCE = 64,
};

struct pi_gateway {
    service *owner;
    transfers *queue;
    int socket;
    endpoint listeners;
    pi_reader reader;
    unsigned lines, arrivals;
    json_t *outgoing; /* sentences that wait for their transaction to end */
    uint64_t losses;  /* of the store, before the first of them */
};

static const char *own_name(const pi_gateway *self)
{
    return config_text(self->owner->settings, "presentation.name");
}

static void say(void *context, const char *body)
{
    pi_gateway *self = context;
    if (!json_array_size(self->outgoing))
        self->losses = db_losses(self->owner->store);
    json_array_append_new(self->outgoing, json_string(body));
}

/* Nothing is told that was not stored. */
static void flush(void *context)
{
    pi_gateway *self = context;
    bool stored = self->losses == db_losses(self->owner->store);
    for (size_t i = 0; stored && i < json_array_size(self->outgoing); i++) {
        char tags[48];
        snprintf(tags, sizeof tags, "s:%s,n:%u", own_name(self), self->lines++ % 999 + 1);
        buffer datagram = {0};
        buffer_append(&datagram, MARK, sizeof MARK);
        nmea_write(tags, json_string_value(json_array_get(self->outgoing, i)), &datagram);
        if (sendto(self->socket, datagram.data, datagram.size, 0,
                   (const struct sockaddr *)&self->listeners.address, self->listeners.size) < 0)
            log_warning("presentation.not_sent", "{s:s}", "cause", strerror(errno));
        buffer_free(&datagram);
    }
    json_array_clear(self->outgoing);
}

static void answer(pi_gateway *self, const pi_request *asked, pi_outcome outcome)
{
    char *body = pi_answer(asked, outcome);
    if (body)
        say(self, body);
    free(body);
}

/* All that answering needs goes with the transfer, so that it outlasts a restart. */
static char *note_of(const pi_request *asked, const buffer *data)
{
    char hex[2 * PI_MAX_EDM_BYTES + 1] = "";
    if (asked->on_vde)
        text_hex(data->data, data->size, hex);
    return mem_printf("{\"sequence\":%u,\"message_id\":%u,\"echo\":\"%s\"}", asked->sequence,
                      asked->message_id, hex);
}

static bool queue_transfer(pi_gateway *self, const char *sender, const pi_request *asked,
                           const buffer *data, sc_error *err)
{
    if (asked->by_satellite)
        return error_set(err, ERROR_UNPROCESSABLE, NULL, "this station has no satellite link");
    if (asked->source && asked->source != config_int(self->owner->settings, "vdes.mmsi"))
        return error_set(err, ERROR_FORBIDDEN, NULL,
                         "the source must be empty, or the station's MMSI");
    char *note = note_of(asked, data);
    transfer_order order = {.origin = ORIGIN,
                            .note = note,
                            .bearer = asked->on_vde ? BEARER_VDE : BEARER_ASM,
                            .destination = asked->destination,
                            .priority = MSI_ROUTINE,
                            .actor = sender,
                            .data = data->data,
                            .size = data->size};
    db *store = self->owner->store;
    db_begin(store);
    int64_t id = transfers_add(self->queue, clock_utc(), &order, err);
    free(note);
    if (!id) {
        db_rollback(store);
        return false;
    }
    char target[24];
    snprintf(target, sizeof target, "%lld", (long long)id);
    audit_note(store, clock_utc(), sender, "vdes.presented", target,
               json_pack("{s:s, s:I}", "bearer", TRANSFER_BEARER_NAMES[order.bearer], "size",
                         (json_int_t)data->size));
    return db_commit(store, err);
}

static void take_line(pi_gateway *self, const char *host, const char *line, size_t size)
{
    nmea_sentence sentence;
    sc_error err = {0};
    if (nmea_parse(line, size, &sentence, &err) && strcmp(sentence.source, own_name(self)) != 0) {
        char *sender =
            mem_printf("udp:%s%s%s", host, sentence.source[0] ? "/" : "", sentence.source);
        pi_request asked;
        buffer data = {0};
        if (pi_read(&self->reader, sender, &sentence, &asked, &data, &err) == PI_WHOLE)
            answer(self, &asked,
                   queue_transfer(self, sender, &asked, &data, &err) ? PI_QUEUED : PI_REFUSED);
        buffer_free(&data);
        free(sender);
    }
    metrics_count(err.kind ? "presentation_lines_refused_total" : "presentation_lines_total", 1);
    if (err.kind)
        log_failure("presentation.refused", &err);
}

static bool is_allowed(const pi_gateway *self, const char *host)
{
    char *list = mem_strdup(config_text(self->owner->settings, "presentation.allow_from")),
         *rest = list;
    bool found = false;
    for (char *each; !found && (each = strsep(&rest, ","));)
        found = strcmp(text_trim(each), host) == 0;
    free(list);
    return found;
}

static void take_datagrams(void *context)
{
    pi_gateway *self = context;
    for (int i = 0; i < DATAGRAMS_AT_ONCE; i++) {
        char bytes[DATAGRAM_LIMIT + 1], host[NI_MAXHOST] = "";
        struct sockaddr_storage from;
        socklen_t from_size = sizeof from;
        ssize_t size = recvfrom(self->socket, bytes, DATAGRAM_LIMIT, MSG_TRUNC,
                                (struct sockaddr *)&from, &from_size);
        if (size < 0)
            return;
        getnameinfo((struct sockaddr *)&from, from_size, host, sizeof host, NULL, 0,
                    NI_NUMERICHOST);
        if (size > DATAGRAM_LIMIT || !is_allowed(self, host)) {
            metrics_count("presentation_lines_refused_total", 1);
            continue;
        }
        bytes[size] = '\0';
        bool marked = (size_t)size >= sizeof MARK && memcmp(bytes, MARK, sizeof MARK) == 0;
        char *rest = bytes + (marked ? sizeof MARK : 0);
        for (char *line; (line = strtok_r(rest, "\r\n", &rest));)
            take_line(self, host, line, strlen(line));
    }
}

static void tell_end(void *context, const transfer_change *change)
{
    pi_gateway *self = context;
    if (strcmp(change->origin, ORIGIN) != 0)
        return;
    json_t *note = json_loads(change->note, 0, NULL);
    pi_request asked = {change->bearer == BEARER_VDE, (unsigned)json_int(note, "sequence"),
                        (uint32_t)config_int(self->owner->settings, "vdes.mmsi"),
                        change->destination, .message_id = (unsigned)json_int(note, "message_id")};
    pi_outcome outcome = strcmp(change->state, "delivered") == 0 ? PI_ACKNOWLEDGED
                         : strcmp(change->state, "sent") == 0    ? PI_SENT
                         : change->destination                   ? PI_UNACKNOWLEDGED
                                                                 : PI_REFUSED;
    uint8_t echo[PI_MAX_EDM_BYTES];
    size_t size = strlen(json_text(note, "echo")) / 2;
    if (outcome <= PI_ACKNOWLEDGED && size && size <= sizeof echo &&
        text_unhex(json_text(note, "echo"), echo, size))
        pi_carry(&asked, "EDO", echo, size, say, self);
    answer(self, &asked, outcome);
    json_decref(note);
}

static void tell_arrival(void *context, const transfer_arrival *arrival)
{
    pi_gateway *self = context;
    pi_request about = {arrival->bearer == BEARER_VDE, self->arrivals++ % 10, arrival->source,
                        .destination = arrival->destination};
    if (!about.on_vde || arrival->size <= PI_MAX_EDM_BYTES)
        pi_carry(&about, "EDM", arrival->data, arrival->size, say, self);
}

static bool join_group(int socket, const endpoint *place)
{
    const struct sockaddr_in *address = (const struct sockaddr_in *)&place->address;
    struct ip_mreq group = {.imr_multiaddr = address->sin_addr};
    return address->sin_family != AF_INET || !IN_MULTICAST(ntohl(address->sin_addr.s_addr)) ||
           (setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
            setsockopt(socket, IPPROTO_IP, IP_ADD_MEMBERSHIP, &group, sizeof group) == 0);
}

bool pi_gateway_start(service *owner, transfers *queue, pi_gateway **made, sc_error *err)
{
    const char *listen_at = config_text(owner->settings, "presentation.listen");
    endpoint place, listeners;
    *made = NULL;
    if (!listen_at[0])
        return true;
    if (!endpoint_parse(listen_at, &place, err) ||
        !endpoint_parse(config_text(owner->settings, "presentation.send_to"), &listeners, err))
        return false;
    int fd = socket(place.address.ss_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0 || !join_group(fd, &place) ||
        bind(fd, (struct sockaddr *)&place.address, place.size) != 0) {
        error_fill(err, ERROR_UNAVAILABLE, NULL, "cannot listen for sentences on %s: %s", listen_at,
                   strerror(errno));
        if (fd >= 0)
            close(fd);
        return false;
    }
    pi_gateway *self = *made = mem_alloc(1, sizeof *self);
    *self = (pi_gateway){owner, queue, fd, listeners, .outgoing = json_array()};
    transfers_hook(
        queue, (transfer_hooks){.on_end = tell_end, .on_received = tell_arrival, .context = self});
    loop_watch_fd(owner->events, fd, take_datagrams, self);
    loop_before_wait(owner->events, flush, self);
    return true;
}

void pi_gateway_stop(pi_gateway *self)
{
    if (!self)
        return;
    close(self->socket);
    pi_reader_close(&self->reader);
    json_decref(self->outgoing);
    free(self);
}
