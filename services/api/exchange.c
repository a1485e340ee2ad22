#include "services/api/exchange.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"

#define ALPHANUMERIC "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"

const char *exchange_header(const exchange *asked, const char *name)
{
    return MHD_lookup_connection_value(asked->connection, MHD_HEADER_KIND, name);
}

json_t *exchange_json(const exchange *asked, sc_error *err)
{
    char *text = mem_alloc(asked->body.size + 1, 1);
    json_t *value = NULL;
    if (spool_read(&asked->body, text, err)) {
        json_error_t cause;
        value = json_loadb(text, asked->body.size, JSON_REJECT_DUPLICATES, &cause);
        if (!json_is_object(value)) {
            error_fill(err, ERROR_INVALID, "body", "the body must be a JSON object: %s",
                       value ? "it is an array" : cause.text);
            json_decref(value);
            value = NULL;
        }
    }
    free(text);
    return value;
}

void exchange_add_header(exchange *asked, const char *name, const char *value)
{
    MHD_add_response_header(asked->response, name, value);
}

void exchange_replace_header(exchange *asked, const char *name, const char *value)
{
    MHD_del_response_header(asked->response, name, MHD_get_response_header(asked->response, name));
    exchange_add_header(asked, name, value);
}

static void respond(exchange *asked, unsigned status, const char *type,
                    struct MHD_Response *response, size_t size)
{
    if (!response)
        abort(); /* out of memory */
    asked->status = status;
    asked->response = response;
    asked->response_size = size;
    exchange_add_header(asked, "Content-Type", type);
    exchange_add_header(asked, "Cache-Control", "no-store");
    exchange_add_header(asked, "X-Content-Type-Options", "nosniff");
    exchange_add_header(asked, "Content-Security-Policy", "default-src 'none'; sandbox");
    if (status == MHD_HTTP_UNAUTHORIZED)
        exchange_add_header(asked, "WWW-Authenticate", "Bearer realm=\"shorecast\"");
    if (status == MHD_HTTP_SERVICE_UNAVAILABLE)
        exchange_add_header(asked, "Retry-After", RETRY_AFTER_SECONDS);
    if (asked->waker) {
        MHD_resume_connection(asked->connection);
        loop_timer_set(asked->waker, 0); /* resuming alone does not stir the epoll descriptor */
        asked->waker = NULL;
    }
}

void exchange_respond(exchange *asked, unsigned status, const char *type, const void *data,
                      size_t size)
{
    respond(asked, status, type,
            MHD_create_response_from_buffer(size, (void *)data, MHD_RESPMEM_MUST_COPY), size);
}

void exchange_respond_descriptor(exchange *asked, const char *type, int fd, size_t size)
{
    respond(asked, MHD_HTTP_OK, type, MHD_create_response_from_fd(size, fd), size);
}

void exchange_respond_streamed(exchange *asked, const char *type, MHD_ContentReaderCallback read,
                               MHD_ContentReaderFreeCallback release, void *context)
{
    respond(asked, MHD_HTTP_OK, type,
            MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, SPOOL_MEMORY_LIMIT, read, context,
                                              release),
            EXCHANGE_STREAMED);
}

void exchange_respond_json(exchange *asked, unsigned status, json_t *value)
{
    char *text = json_compact(value);
    size_t length = strlen(text);
    text[length] = '\n';
    exchange_respond(asked, status, status < 400 ? "application/json" : PROBLEM_TYPE, text,
                     length + 1);
    free(text);
    json_decref(value);
}

/* RFC 6266: a plain name for old clients, then the exact one. */
void exchange_add_disposition(exchange *asked, const char *name)
{
    buffer plain = {0}, exact = {0};
    for (const char *at = *name ? name : "file"; *at; at++) {
        char byte = *at == '/' || *at == '\\' || (*at == '.' && at == name) ? '_' : *at;
        bool safe = strchr(ALPHANUMERIC "._-", byte);
        buffer_append(&plain, safe ? &byte : "_", 1);
        buffer_printf(&exact, safe ? "%c" : "%%%02X", (uint8_t)byte);
    }
    char *value = mem_printf("attachment; filename=\"%s\"; filename*=UTF-8''%s",
                             buffer_text(&plain), buffer_text(&exact));
    exchange_add_header(asked, "Content-Disposition", value);
    free(value);
    buffer_free(&plain);
    buffer_free(&exact);
}

/* Sends from a file, so that a slow reader holds no memory. */
static bool respond_from_spool(exchange *asked, const char *type, const void *data, size_t size,
                               sc_error *err)
{
    spool_clear(&asked->body);
    if (!spool_append(&asked->body, data, size, err))
        return false;
    int fd = fcntl(asked->body.fd, F_DUPFD_CLOEXEC, 0);
    if (fd < 0)
        return error_set(err, ERROR_UNAVAILABLE, NULL, "cannot send the file: %s", strerror(errno));
    exchange_respond_descriptor(asked, type, fd, size);
    return true;
}

void exchange_respond_file(exchange *asked, const char *name, const char *type, const void *data,
                           size_t size)
{
    if (!strchr(type, '/') || type[strspn(type, ALPHANUMERIC "/.+-_;= ")])
        type = "application/octet-stream";
    sc_error err;
    if (size <= SPOOL_MEMORY_LIMIT) {
        exchange_respond(asked, MHD_HTTP_OK, type, data, size);
    } else if (!respond_from_spool(asked, type, data, size, &err)) {
        exchange_fail(asked, &err);
        return;
    }
    exchange_add_disposition(asked, name);
}

unsigned problem_status(const sc_error *err)
{
    static const unsigned STATUSES[] = {
        [ERROR_NONE] = 500,      [ERROR_INVALID] = 400,     [ERROR_UNPROCESSABLE] = 422,
        [ERROR_TOO_LARGE] = 413, [ERROR_NOT_FOUND] = 404,   [ERROR_CONFLICT] = 409,
        [ERROR_FORBIDDEN] = 403, [ERROR_UNAVAILABLE] = 503, [ERROR_INTERNAL] = 500,
    };
    return STATUSES[err->kind];
}

json_t *problem_document(unsigned status, const sc_error *err)
{
    json_t *problem =
        json_pack("{s:s, s:s, s:i, s:s}", "type", "about:blank", "title",
                  MHD_get_reason_phrase_for(status), "status", (int)status, "detail", err->text);
    if (err->field[0])
        json_object_set_new(problem, "field", json_string(err->field));
    return problem;
}

void exchange_fail_with(exchange *asked, unsigned status, const sc_error *err)
{
    exchange_respond_json(asked, status, problem_document(status, err));
}

void exchange_fail(exchange *asked, const sc_error *err)
{
    exchange_fail_with(asked, problem_status(err), err);
}
