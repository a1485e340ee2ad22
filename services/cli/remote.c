#include "services/cli/remote.h"

#include <curl/curl.h>
#include <string.h>
#include <time.h>

#include "common/service/clock.h"
#include "common/service/endpoint.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "common/util/version.h"
#include "services/cli/remote_place.h"

#define FIRST_BACK_OFF (100 * NS_PER_MS)
#define LONGEST_BACK_OFF (2 * NS_PER_S)

enum {
    ANSWER_LIMIT = 128 << 20,
    CONNECT_SECONDS = 10,
    SILENT_SECONDS = 60,
};

struct remote {
    remote_place place;
    CURL *handle;
    bool reached; /* ever */
    buffer answer;
    char failure[CURL_ERROR_SIZE];
};

static size_t take_bytes(char *data, size_t size, size_t count, void *context)
{
    buffer *answer = context;
    if (answer->size + size * count > ANSWER_LIMIT)
        return 0;
    buffer_append(answer, data, size * count);
    return size * count;
}

static bool is_on_this_machine(const remote_place *place)
{
    const char *authority = strstr(place->url, "://");
    endpoint at;
    return place->local || (authority && endpoint_parse(authority + 3, &at, NULL) && at.loopback);
}

/* Redirections are not followed, so the token goes to the one address only. */
static void set_up(remote *station)
{
    CURL *handle = station->handle;
    curl_easy_setopt(handle, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(handle, CURLOPT_USERAGENT, "shorecast/" SHORECAST_VERSION);
    curl_easy_setopt(handle, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_SECONDS);
    curl_easy_setopt(handle, CURLOPT_LOW_SPEED_LIMIT, 1L);
    curl_easy_setopt(handle, CURLOPT_LOW_SPEED_TIME, (long)SILENT_SECONDS);
    curl_easy_setopt(handle, CURLOPT_PATH_AS_IS, 1L);
    curl_easy_setopt(handle, CURLOPT_WRITEFUNCTION, take_bytes);
    curl_easy_setopt(handle, CURLOPT_WRITEDATA, &station->answer);
    curl_easy_setopt(handle, CURLOPT_ERRORBUFFER, station->failure);
    if (is_on_this_machine(&station->place))
        curl_easy_setopt(handle, CURLOPT_PROXY, "");
    char *own = station->place.certificate;
    if (own || station->place.ca_file) {
        curl_easy_setopt(handle, CURLOPT_CAINFO, station->place.ca_file);
        curl_easy_setopt(handle, CURLOPT_CAPATH, NULL);
    }
    if (own) { /* this very certificate, which names the station as other machines know it */
        struct curl_blob only = {own, strlen(own), CURL_BLOB_COPY};
        curl_easy_setopt(handle, CURLOPT_CAINFO_BLOB, &only);
        curl_easy_setopt(handle, CURLOPT_SSL_VERIFYHOST, 0L);
    }
}

int remote_run(const cli_call *call, int (*work)(const cli_call *call, remote *station))
{
    remote station = {0};
    sc_error err;
    int status;
    if (!remote_place_find(call, &station.place, &err)) {
        status = strcmp(err.field, "url") ? cli_fail(call, &err) : cli_usage(call, "%s", err.text);
    } else {
        station.handle = curl_easy_init();
        if (!station.handle)
            abort(); /* out of memory */
        set_up(&station);
        status = work(call, &station);
        curl_easy_cleanup(station.handle);
    }
    buffer_free(&station.answer);
    remote_place_free(&station.place);
    return status;
}

json_t *remote_query(const cli_call *call, const char *const *own)
{
    json_t *query = json_object();
    for (const cli_option *each = call->command->options; strcmp(each->name, "state") != 0;
         each++) {
        const char *value = cli_value(call, each->name);
        for (const char *const *name = own; name && *name; name++)
            value = strcmp(*name, each->name) ? value : NULL;
        char *parameter = mem_strdup(each->name);
        for (char *dash; (dash = strchr(parameter, '-'));)
            *dash = '_';
        if (value) /* the station judges the text, and says what is wrong with it */
            json_object_set_new(query, parameter, json_string_nocheck(each->value ? value : "yes"));
        free(parameter);
    }
    return query;
}

static void add_escaped(buffer *url, const char *before, const char *text)
{
    char *escaped = curl_easy_escape(NULL, text, 0);
    buffer_printf(url, "%s%s", before, escaped ? escaped : "");
    curl_free(escaped);
}

static void set_url(const remote *station, const remote_request *request)
{
    buffer url = {0};
    buffer_printf(&url, "%s/api/v1", station->place.url);
    if (request->id)
        add_escaped(&url, "/messages/", request->id);
    buffer_printf(&url, "%s", request->path);
    const char *name, *separator = "?";
    json_t *value;
    json_object_foreach ((json_t *)request->query, name, value) {
        add_escaped(&url, separator, name);
        add_escaped(&url, "=", json_string_value(value));
        separator = "&";
    }
    curl_easy_setopt(station->handle, CURLOPT_URL, buffer_text(&url));
    buffer_free(&url);
}

static struct curl_slist *add_header(struct curl_slist *list, const char *start, const char *rest)
{
    char *line = mem_printf("%s%s", start, rest);
    list = curl_slist_append(list, line);
    free(line);
    return list;
}

static CURLcode perform(remote *station, const remote_request *request)
{
    CURL *handle = station->handle;
    struct curl_slist *headers = add_header(NULL, "Authorization: Bearer ", station->place.token);
    if (request->key)
        headers = add_header(headers, "Idempotency-Key: ", request->key);
    if (strcmp(request->method, "POST") == 0) {
        const buffer *body = request->body ? request->body : &(buffer){0};
        headers = add_header(headers, "Content-Type: ", "application/octet-stream");
        curl_easy_setopt(handle, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)body->size);
        curl_easy_setopt(handle, CURLOPT_POSTFIELDS, buffer_text(body));
    } else {
        curl_easy_setopt(handle, CURLOPT_HTTPGET, 1L);
    }
    curl_easy_setopt(handle, CURLOPT_HTTPHEADER, headers);
    set_url(station, request);
    station->answer.size = 0;
    station->failure[0] = '\0';
    CURLcode code = curl_easy_perform(handle);
    curl_easy_setopt(handle, CURLOPT_HTTPHEADER, NULL);
    curl_slist_free_all(headers);
    return code;
}

static void explain_silence(remote *station, CURLcode code, sc_error *err)
{
    bool unreached = code == CURLE_COULDNT_CONNECT || code == CURLE_COULDNT_RESOLVE_HOST;
    bool cut = code == CURLE_OPERATION_TIMEDOUT || code == CURLE_SEND_ERROR ||
               code == CURLE_RECV_ERROR || code == CURLE_GOT_NOTHING || code == CURLE_PARTIAL_FILE;
    station->reached = station->reached || cut;
    error_fill(err, unreached || cut ? ERROR_UNAVAILABLE : ERROR_INVALID, NULL,
               "no answer from %s: %s", station->place.url,
               station->failure[0] ? station->failure : curl_easy_strerror(code));
}

/* A failure is ERROR_UNAVAILABLE if another try may work. */
static json_t *ask_once(remote *station, const remote_request *request, sc_error *err)
{
    CURLcode code = perform(station, request);
    if (code != CURLE_OK) {
        explain_silence(station, code, err);
        return NULL;
    }
    station->reached = true;
    long status = 0;
    curl_easy_getinfo(station->handle, CURLINFO_RESPONSE_CODE, &status);
    json_t *answer = json_loadb(buffer_text(&station->answer), station->answer.size, 0, NULL);
    if (status / 100 == 2 && json_object_get(answer, request->member))
        return answer;
    error_kind kind = status >= 502 && status <= 504 ? ERROR_UNAVAILABLE : ERROR_INVALID;
    if (*json_text(answer, "detail"))
        error_fill(err, kind, NULL, "%s", json_text(answer, "detail"));
    else
        error_fill(err, kind, NULL, "%s gave HTTP status %ld, and not a station's answer",
                   station->place.url, status);
    json_decref(answer);
    return NULL;
}

json_t *remote_ask(remote *station, remote_request request, sc_error *err)
{
    int64_t deadline = clock_steady() + request.patience;
    for (int64_t pause = FIRST_BACK_OFF;; pause = pause < LONGEST_BACK_OFF ? 2 * pause : pause) {
        json_t *answer = ask_once(station, &request, err);
        if (answer)
            return answer;
        text_make_printable(err->text);
        if (err->kind != ERROR_UNAVAILABLE || clock_steady() + pause > deadline ||
            !(station->reached || request.awaits_start))
            return NULL;
        remote_pause(pause);
    }
}

void remote_pause(int64_t duration)
{
    nanosleep(&(struct timespec){duration / NS_PER_S, duration % NS_PER_S}, NULL);
}
