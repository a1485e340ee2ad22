/* One request and its response. A route's handler gets it once the whole request is in, and ends
 * it, at once or later, with exactly one call of an exchange_respond or exchange_fail function. */
#pragma once

#include <microhttpd.h>

#include "common/service/service.h"
#include "services/api/routes.h"
#include "services/api/spool.h"

#define PROBLEM_TYPE "application/problem+json"
#define RETRY_AFTER_SECONDS "2"

/* The response_size of a response that is made as it goes. */
#define EXCHANGE_STREAMED SIZE_MAX

typedef struct gateway gateway;
typedef struct logbook logbook;

struct exchange {
    service *station;
    gateway *calls;
    logbook *book;
    loop_timer *runner; /* runs the server */
    struct MHD_Connection *connection;
    const route *route;
    json_t *actor;      /* who asks; NULL on a public route */
    json_t *parameters; /* of the path and the query, as text */
    spool body;

    loop_timer *waker; /* while the connection is suspended: runs the server */
    unsigned status;   /* 0 until there is a response */
    struct MHD_Response *response;
    size_t response_size;
};

/* A request header's value, or NULL. */
const char *exchange_header(const exchange *asked, const char *name);

/* The body as a JSON object, or NULL. */
json_t *exchange_json(const exchange *asked, sc_error *err);

/* Responds with a copy of some bytes. */
void exchange_respond(exchange *asked, unsigned status, const char *type, const void *data,
                      size_t size);

/* Responds with JSON, taking it. From 400 up it is a problem document. */
void exchange_respond_json(exchange *asked, unsigned status, json_t *value);

/* Responds with someone's file, in such a way that a browser saves it and never runs it. */
void exchange_respond_file(exchange *asked, const char *name, const char *type, const void *data,
                           size_t size);

/* Responds with an open file, and closes it afterwards. */
void exchange_respond_descriptor(exchange *asked, const char *type, int fd, size_t size);

/* Responds with what `read` gives. Use it through stream.h. */
void exchange_respond_streamed(exchange *asked, const char *type, MHD_ContentReaderCallback read,
                               MHD_ContentReaderFreeCallback release, void *context);

/* Tells a browser to save the response that was just given, under that name. */
void exchange_add_disposition(exchange *asked, const char *name);

/* Responds with a problem document, whose status suits the error's kind or is the one given. */
void exchange_fail(exchange *asked, const sc_error *err);
void exchange_fail_with(exchange *asked, unsigned status, const sc_error *err);

/* Adds a header to the response that was just given, or replaces one that it has. */
void exchange_replace_header(exchange *asked, const char *name, const char *value);
void exchange_add_header(exchange *asked, const char *name, const char *value);

/* The status for an error, and its RFC 9457 document. */
unsigned problem_status(const sc_error *err);
json_t *problem_document(unsigned status, const sc_error *err);
