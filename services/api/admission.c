#include "services/api/admission.h"

#include <string.h>
#include <strings.h>

#include "proto/station/station.h"
#include "services/api/credential.h"
#include "services/api/target.h"

#define MULTIPART_FORM "multipart/form-data"

enum {
    JSON_LIMIT = 64 << 10
};

static void refuse_unrouted(exchange *asked, const char *method, const char *path)
{
    buffer allowed = {0};
    for (const route *each = ROUTES; each->path; each++)
        if (target_matches(each->path, path))
            buffer_printf(&allowed, "%s%s%s", allowed.size ? ", " : "", each->method,
                          strcmp(each->method, "GET") == 0 ? ", HEAD" : "");
    sc_error err;
    if (allowed.size) {
        error_fill(&err, ERROR_INVALID, NULL, "this path takes %s, not %.20s",
                   buffer_text(&allowed), method);
        exchange_fail_with(asked, MHD_HTTP_METHOD_NOT_ALLOWED, &err);
        exchange_add_header(asked, "Allow", buffer_text(&allowed));
    } else {
        error_fill(&err, ERROR_NOT_FOUND, NULL,
                   "there is nothing at %.200s; /api/v1/openapi.yaml lists the routes", path);
        exchange_fail(asked, &err);
    }
    buffer_free(&allowed);
}

static const route *find_route(const char *method, const char *path)
{
    if (strcmp(method, "HEAD") == 0)
        method = "GET";
    for (const route *each = ROUTES; each->path; each++)
        if (strcmp(each->method, method) == 0 && target_matches(each->path, path))
            return each;
    return NULL;
}

/* A route for which any scope will do is also open to a token that is left with none. */
static bool check_scopes(const exchange *asked, const credential *who, sc_error *err)
{
    if (who->scopes & asked->route->access || asked->route->access == SCOPES_ALL)
        return true;
    buffer needed = {0};
    json_t *names = scopes_to_json(asked->route->access);
    for (size_t i = 0; i < json_array_size(names); i++)
        buffer_printf(&needed, "%s%s", i ? " or " : "",
                      json_string_value(json_array_get(names, i)));
    error_fill(err, ERROR_FORBIDDEN, NULL, "this needs the scope %s", buffer_text(&needed));
    json_decref(names);
    buffer_free(&needed);
    return false;
}

/* The one place that decides who asks, and whether they may. */
bool admission_confirm(exchange *asked)
{
    if (asked->route->access == ACCESS_PUBLIC)
        return true;
    credential who;
    sc_error err;
    if (!credential_of_request(asked, &who, &err)) {
        credential_refuse(asked, &err);
        return false;
    }
    json_decref(asked->actor);
    asked->actor = credential_actor(&who);
    if (credential_check_forgery(asked, &who, &err) && check_scopes(asked, &who, &err))
        return true;
    exchange_fail(asked, &err);
    return false;
}

bool admission_has_lapsed(const exchange *asked)
{
    credential who;
    sc_error err;
    if (credential_of_request(asked, &who, &err))
        return !check_scopes(asked, &who, NULL);
    return err.kind == ERROR_FORBIDDEN;
}

static uint64_t announced_size(const exchange *asked)
{
    const char *length = exchange_header(asked, "Content-Length");
    return length ? strtoull(length, NULL, 10) : 0;
}

bool admission_has_body(const exchange *asked)
{
    return announced_size(asked) || exchange_header(asked, "Transfer-Encoding");
}

bool admission_check_size(const exchange *asked, uint64_t size, sc_error *err)
{
    int limit = asked->route->takes_file ? STATION_MAX_MESSAGE_BYTES : JSON_LIMIT;
    return size <= (uint64_t)limit ||
           error_set(err, ERROR_TOO_LARGE, "body", "the body is larger than the limit of %d bytes",
                     limit);
}

static bool check_coding(const exchange *asked, const char *header, const char *only, sc_error *err)
{
    const char *coding = exchange_header(asked, header);
    return !coding || strcasecmp(coding, only) == 0 ||
           error_set(err, ERROR_INVALID, header, "%s can only be %s; send the body as it is",
                     header, only);
}

/* A wrapping that was taken for the file would go on the air in its place. */
static bool check_unwrapped(const exchange *asked, sc_error *err)
{
    const char *type = exchange_header(asked, "Content-Type");
    if (type && strncasecmp(type, MULTIPART_FORM, strlen(MULTIPART_FORM)) == 0)
        return error_set(err, ERROR_INVALID, "Content-Type",
                         "the body must be the file itself, not a form; with curl, use "
                         "--data-binary @FILE in place of -F");
    return check_coding(asked, "Content-Encoding", "identity", err) &&
           check_coding(asked, "Transfer-Encoding", "chunked", err);
}

void admission_decide(exchange *asked, const char *method, const char *path, const char *query)
{
    asked->route = find_route(method, path);
    if (!asked->route) {
        refuse_unrouted(asked, method, path);
        return;
    }
    if (!admission_confirm(asked))
        return;
    sc_error err;
    if (!target_read_query(query, asked->route->query, asked->parameters, &err) ||
        !target_read_path(asked->route->path, path, asked->parameters, &err) ||
        !admission_check_size(asked, announced_size(asked), &err))
        exchange_fail(asked, &err);
    else if (admission_has_body(asked) && !check_unwrapped(asked, &err))
        exchange_fail_with(asked, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, &err);
}
