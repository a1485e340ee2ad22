/* HTTP and HTTPS GETs on the event loop, by libcurl. None waits for another, and bodies go to
 * nameless files in the working directory, so many large ones cost no memory. */
#pragma once

#include <jansson.h>

#include "common/service/loop.h"
#include "common/util/error.h"

enum {
    FETCH_MAX_REDIRECTS = 5
};

typedef struct fetcher fetcher;

/* What it points to must last until the handler has run or the fetch is cancelled. Optional text is
 * NULL or "" when absent. */
typedef struct {
    const char *url;
    /* Only this address's origin gets `headers`, and the user and password in it. Nothing is asked
     * of any other place than that origin and `hosts` (see url_is_allowed). */
    const char *home;
    const json_t *hosts;
    const json_t *headers; /* {name: value} */
    const char *etag, *last_modified;
    const char *ca_file; /* trusted in place of the system's authorities */
    const char *proxy;   /* the environment's is never used */
    int64_t timeout;     /* for all of it, redirects included */
    size_t limit;        /* on the body once it is expanded */
} fetch_request;

/* Its text lasts only for the handler's call. */
typedef struct {
    sc_error error; /* never holds a credential */
    long status;    /* 0 if there was no answer */
    int body;       /* a descriptor for the handler to close; -1 after an error, a 204 or a 304 */
    size_t size;
    const char *url;                  /* after redirects */
    const char *etag, *last_modified; /* "" where the answer has none to rely on */
    int64_t retry_after;              /* a duration; 0 if the server asked for none */
} fetch_result;

typedef void (*fetch_handler)(void *context, const fetch_result *result);

/* Makes a fetcher. Destroy it only once the loop has stopped. */
fetcher *fetcher_create(loop *events);

/* Drops what is under way, calling no handler; NULL is allowed. */
void fetcher_destroy(fetcher *self);

/* Starts a fetch. `handler` is called once, and never from within this call. */
void fetcher_get(fetcher *self, const fetch_request *request, fetch_handler handler, void *context);

/* Drops the fetches that have this context, calling no handler; false if there was none. */
bool fetcher_cancel(fetcher *self, const void *context);

/* Opens an empty, nameless file in the working directory; -1, with the cause, if it cannot. */
int fetch_open_spool(sc_error *err);
