#include "common/service/fetch.h"

#include <curl/curl.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/queue.h>
#include <unistd.h>

#include "common/service/clock.h"
#include "common/service/url.h"
#include "common/util/file.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "common/util/version.h"

enum {
    IDLE_CONNECTIONS = 16,
    EVENTS_AT_ONCE = 16,
    VALIDATOR_SIZE = 512,
    LONGEST_RETRY_SECONDS = 366 * 86400,
};

typedef struct transfer {
    fetch_request request;
    fetch_handler handler;
    void *context;
    char *url; /* of the present hop */
    int redirects;
    int64_t deadline;
    CURL *easy; /* NULL if it was refused before it began */
    struct curl_slist *headers;
    char cause[CURL_ERROR_SIZE];
    fetch_result result;
    LIST_ENTRY(transfer) link;
} transfer;

struct fetcher {
    loop *events;
    CURLM *multi;
    int sockets; /* an epoll set, since the loop itself watches only for reading */
    loop_timer *timeout, *refusals;
    LIST_HEAD(, transfer) transfers;
};

int fetch_open_spool(sc_error *err)
{
    int fd = open(".", O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    char name[] = ".spool-XXXXXX";
    if (fd < 0 && (fd = mkostemp(name, O_CLOEXEC)) >= 0)
        unlink(name);
    if (fd < 0)
        error_fill(err, ERROR_UNAVAILABLE, NULL, "cannot make a temporary file: %s",
                   strerror(errno));
    return fd;
}

static bool is_given(const char *text)
{
    return text && text[0];
}

static bool refuse_size(transfer *one)
{
    return error_set(&one->result.error, ERROR_TOO_LARGE, NULL,
                     "the body is larger than the limit of %zu bytes", one->request.limit);
}

static bool store(transfer *one, const char *data, size_t size)
{
    fetch_result *result = &one->result;
    curl_off_t announced = -1;
    curl_easy_getinfo(one->easy, CURLINFO_CONTENT_LENGTH_DOWNLOAD_T, &announced);
    if (size > one->request.limit - result->size || announced > (curl_off_t)one->request.limit)
        return refuse_size(one);
    if (result->body < 0 && (result->body = fetch_open_spool(&result->error)) < 0)
        return false;
    result->size += size;
    return file_write_all(result->body, data, size) ||
           error_set(&result->error, ERROR_UNAVAILABLE, NULL, "cannot store the body: %s",
                     strerror(errno));
}

static bool has_content(long status)
{
    return status == 200 || status == 203;
}

/* Gets the body after any content coding is undone. Other answers' bodies are not waited for. */
static size_t take_bytes(char *data, size_t unit, size_t count, void *context)
{
    transfer *one = context;
    long status = 0;
    curl_easy_getinfo(one->easy, CURLINFO_RESPONSE_CODE, &status);
    return has_content(status) && store(one, data, unit * count) ? count : CURL_WRITEFUNC_ERROR;
}

static void add_header(transfer *one, const char *name, const char *value)
{
    if (!is_given(value))
        return;
    char *line = mem_printf("%s: %s", name, value);
    one->headers = curl_slist_append(one->headers, line);
    free(line);
}

static void add_credentials(transfer *one)
{
    const char *name;
    json_t *value;
    json_object_foreach ((json_t *)one->request.headers, name, value)
        add_header(one, name, json_string_value(value));
    CURLU *home = curl_url();
    char *user = NULL, *password = NULL;
    curl_url_set(home, CURLUPART_URL, one->request.home, 0);
    curl_url_get(home, CURLUPART_USER, &user, CURLU_URLDECODE);
    curl_url_get(home, CURLUPART_PASSWORD, &password, CURLU_URLDECODE);
    curl_easy_setopt(one->easy, CURLOPT_USERNAME, user);
    curl_easy_setopt(one->easy, CURLOPT_PASSWORD, password);
    curl_free(user);
    curl_free(password);
    curl_url_cleanup(home);
}

static void set_trust(CURL *easy, const char *ca_file)
{
    if (is_given(ca_file)) {
        curl_easy_setopt(easy, CURLOPT_CAINFO, ca_file);
        curl_easy_setopt(easy, CURLOPT_CAPATH, NULL);
    } else if (curl_version_info(CURLVERSION_NOW)->capath) {
        /* The folder is read a certificate at a time; the whole bundle would stall the loop. */
        curl_easy_setopt(easy, CURLOPT_CAINFO, NULL);
    }
}

static void begin_hop(fetcher *self, transfer *one)
{
    const fetch_request *request = &one->request;
    CURL *easy = one->easy = curl_easy_init();
    long left = (long)((one->deadline - clock_steady()) / NS_PER_MS);
    if (url_same_origin(one->url, request->home))
        add_credentials(one);
    add_header(one, "If-None-Match", request->etag);
    add_header(one, "If-Modified-Since", request->last_modified);
    set_trust(easy, request->ca_file);
    curl_easy_setopt(easy, CURLOPT_URL, one->url);
    curl_easy_setopt(easy, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(easy, CURLOPT_PROXY, request->proxy ? request->proxy : "");
    curl_easy_setopt(easy, CURLOPT_NOPROXY, "");
    curl_easy_setopt(easy, CURLOPT_HTTPHEADER, one->headers);
    curl_easy_setopt(easy, CURLOPT_USERAGENT, "Shorecast/" SHORECAST_VERSION);
    curl_easy_setopt(easy, CURLOPT_ACCEPT_ENCODING, "gzip, deflate");
    curl_easy_setopt(easy, CURLOPT_TIMEOUT_MS, left > 0 ? left : 1L);
    curl_easy_setopt(easy, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(easy, CURLOPT_QUICK_EXIT, 1L); /* never wait for a stuck name look-up */
    curl_easy_setopt(easy, CURLOPT_WRITEFUNCTION, take_bytes);
    curl_easy_setopt(easy, CURLOPT_WRITEDATA, one);
    curl_easy_setopt(easy, CURLOPT_ERRORBUFFER, one->cause);
    curl_easy_setopt(easy, CURLOPT_PRIVATE, one);
    curl_multi_add_handle(self->multi, easy);
}

static void end_hop(fetcher *self, transfer *one)
{
    if (one->easy)
        curl_multi_remove_handle(self->multi, one->easy);
    curl_easy_cleanup(one->easy);
    curl_slist_free_all(one->headers);
    one->easy = NULL;
    one->headers = NULL;
}

/* Points the transfer at its next address, if that is allowed. */
static bool aim(transfer *one, const char *reference, const char *what)
{
    sc_error why;
    char *url = url_resolve(one->url, reference, &why);
    if (!url)
        return error_set(&one->result.error, ERROR_INVALID, NULL, "%s is refused: %s", what,
                         why.text);
    free(one->url);
    one->url = url;
    if (url_is_allowed(url, one->request.home, one->request.hosts))
        return true;
    char *shown = url_redact(url);
    error_fill(&one->result.error, ERROR_FORBIDDEN, NULL, "%s is not to an allowed host: %s", what,
               shown);
    free(shown);
    return false;
}

static void release(fetcher *self, transfer *one)
{
    end_hop(self, one);
    LIST_REMOVE(one, link);
    if (one->result.body >= 0)
        close(one->result.body);
    free(one->url);
    free(one);
}

/* A header of the answer; "" if it is absent, or unfit to send back. */
static void read_header(const transfer *one, const char *name, char *out, size_t size)
{
    struct curl_header *header;
    if (!one->easy ||
        curl_easy_header(one->easy, name, 0, CURLH_HEADER, -1, &header) != CURLHE_OK ||
        !text_copy(out, size, header->value) || !text_is_printable(out))
        out[0] = '\0';
}

static void report(fetcher *self, transfer *one)
{
    char etag[VALIDATOR_SIZE], modified[VALIDATOR_SIZE], date[VALIDATOR_SIZE];
    read_header(one, "ETag", etag, sizeof etag);
    read_header(one, "Last-Modified", modified, sizeof modified);
    read_header(one, "Date", date, sizeof date);
    fetch_result result = one->result;
    char *url = mem_strdup(one->url ? one->url : "");
    result.url = url;
    result.etag = etag;
    /* RFC 9110, 8.8.2.2: a second change within this same second would go unseen. */
    result.last_modified = strcmp(modified, date) == 0 ? "" : modified;
    *(result.error.kind ? &result.body : &one->result.body) = -1;
    fetch_handler handler = one->handler;
    void *context = one->context;
    release(self, one);
    handler(context, &result);
    free(url);
}

static bool redirect(fetcher *self, transfer *one)
{
    struct curl_header *location;
    if (curl_easy_header(one->easy, "Location", 0, CURLH_HEADER, -1, &location) != CURLHE_OK)
        return error_set(&one->result.error, ERROR_INVALID, NULL, "a redirect names no address");
    if (++one->redirects > FETCH_MAX_REDIRECTS)
        return error_set(&one->result.error, ERROR_INVALID, NULL,
                         "there are more than %d redirects", FETCH_MAX_REDIRECTS);
    if (!aim(one, location->value, "a redirect"))
        return false;
    end_hop(self, one);
    begin_hop(self, one);
    return true;
}

static void judge(transfer *one, CURLcode code)
{
    long status = one->result.status;
    sc_error *err = &one->result.error;
    bool conditional = is_given(one->request.etag) || is_given(one->request.last_modified);
    if (status == 204 || (status == 304 && conditional))
        return;
    if (status >= 200 && !has_content(status))
        error_fill(err, ERROR_UNAVAILABLE, NULL, "the server answered with status %ld", status);
    else if (code == CURLE_OPERATION_TIMEDOUT)
        error_fill(err, ERROR_UNAVAILABLE, NULL, "it timed out: no whole answer came within %s",
                   utc_format_duration(one->request.timeout).text);
    else if (code != CURLE_OK)
        error_fill(err, ERROR_UNAVAILABLE, NULL, "%s",
                   one->cause[0] ? one->cause : curl_easy_strerror(code));
    else if (!one->result.size)
        error_fill(err, ERROR_INVALID, NULL, "the body is empty");
}

static void finish_hop(fetcher *self, transfer *one, CURLcode code)
{
    curl_off_t wait = 0;
    curl_easy_getinfo(one->easy, CURLINFO_RESPONSE_CODE, &one->result.status);
    curl_easy_getinfo(one->easy, CURLINFO_RETRY_AFTER, &wait);
    wait = wait > LONGEST_RETRY_SECONDS ? LONGEST_RETRY_SECONDS : wait;
    one->result.retry_after = wait > 0 ? wait * NS_PER_S : 0;
    long status = one->result.status;
    bool moved = (status >= 301 && status <= 303) || status == 307 || status == 308;
    if (moved && redirect(self, one))
        return;
    if (!one->result.error.kind)
        judge(one, code);
    report(self, one);
}

static void drive(fetcher *self, curl_socket_t socket, int what)
{
    int count;
    curl_multi_socket_action(self->multi, socket, what, &count);
    for (const CURLMsg *note; (note = curl_multi_info_read(self->multi, &count));) {
        char *one;
        curl_easy_getinfo(note->easy_handle, CURLINFO_PRIVATE, &one);
        finish_hop(self, (transfer *)one, note->data.result);
    }
}

static void on_sockets(void *context)
{
    fetcher *self = context;
    struct epoll_event ready[EVENTS_AT_ONCE];
    int count = epoll_wait(self->sockets, ready, EVENTS_AT_ONCE, 0);
    for (int i = 0; i < count; i++)
        drive(self, ready[i].data.fd,
              (ready[i].events & (EPOLLIN | EPOLLHUP | EPOLLERR) ? CURL_CSELECT_IN : 0) |
                  (ready[i].events & EPOLLOUT ? CURL_CSELECT_OUT : 0));
}

static void on_timeout(void *context)
{
    drive(context, CURL_SOCKET_TIMEOUT, 0);
}

static void on_refusals(void *context)
{
    fetcher *self = context;
    transfer *one;
    LIST_FOREACH(one, &self->transfers, link)
    {
        if (!one->easy) {
            loop_timer_set(self->refusals, 0); /* its handler may change the list */
            report(self, one);
            return;
        }
    }
}

static int watch_socket(CURL *easy, curl_socket_t socket, int what, void *context, void *own)
{
    (void)easy;
    (void)own;
    const fetcher *self = context;
    struct epoll_event wanted = {.events = (what & CURL_POLL_IN ? EPOLLIN : 0) |
                                           (what & CURL_POLL_OUT ? EPOLLOUT : 0),
                                 .data.fd = socket};
    if (what == CURL_POLL_REMOVE)
        epoll_ctl(self->sockets, EPOLL_CTL_DEL, socket, NULL);
    else if (epoll_ctl(self->sockets, EPOLL_CTL_MOD, socket, &wanted) != 0)
        epoll_ctl(self->sockets, EPOLL_CTL_ADD, socket, &wanted);
    return 0;
}

static int set_timeout(CURLM *multi, long milliseconds, void *context)
{
    (void)multi;
    loop_timer_set(((fetcher *)context)->timeout,
                   milliseconds < 0 ? NS_PER_DAY : milliseconds * NS_PER_MS);
    return 0;
}

fetcher *fetcher_create(loop *events)
{
    fetcher *self = mem_alloc(1, sizeof *self);
    self->events = events;
    self->sockets = epoll_create1(EPOLL_CLOEXEC);
    if (self->sockets < 0 || curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK ||
        !(self->multi = curl_multi_init()))
        abort(); /* out of descriptors at start-up, like running out of memory */
    self->timeout = loop_timer_create(events, on_timeout, self);
    self->refusals = loop_timer_create(events, on_refusals, self);
    curl_multi_setopt(self->multi, CURLMOPT_SOCKETFUNCTION, watch_socket);
    curl_multi_setopt(self->multi, CURLMOPT_SOCKETDATA, self);
    curl_multi_setopt(self->multi, CURLMOPT_TIMERFUNCTION, set_timeout);
    curl_multi_setopt(self->multi, CURLMOPT_TIMERDATA, self);
    curl_multi_setopt(self->multi, CURLMOPT_MAXCONNECTS, (long)IDLE_CONNECTIONS);
    loop_watch_fd(events, self->sockets, on_sockets, self);
    return self;
}

void fetcher_destroy(fetcher *self)
{
    if (!self)
        return;
    for (transfer *one = LIST_FIRST(&self->transfers), *next; one; one = next) {
        next = LIST_NEXT(one, link);
        release(self, one);
    }
    curl_multi_cleanup(self->multi);
    loop_unwatch_fd(self->events, self->sockets);
    close(self->sockets);
    free(self);
}

void fetcher_get(fetcher *self, const fetch_request *request, fetch_handler handler, void *context)
{
    transfer *one = mem_alloc(1, sizeof *one);
    *one = (transfer){.request = *request,
                      .handler = handler,
                      .context = context,
                      .deadline = clock_steady() + request->timeout,
                      .result.body = -1};
    LIST_INSERT_HEAD(&self->transfers, one, link);
    if (aim(one, request->url, "the request"))
        begin_hop(self, one);
    else
        loop_timer_set(self->refusals, 0);
}

bool fetcher_cancel(fetcher *self, const void *context)
{
    bool found = false;
    for (transfer *one = LIST_FIRST(&self->transfers), *next; one; one = next) {
        next = LIST_NEXT(one, link);
        if (one->context == context) {
            release(self, one);
            found = true;
        }
    }
    return found;
}
