/* The API of a running station, as the shell commands reach it: by libcurl. */
#pragma once

#include "common/util/buffer.h"
#include "services/cli/cli.h"

/* The end of each such command's table. Every option before these that is not in the command's
 * own list is a query parameter, with _ for -. */
/* clang-format off */
#define REMOTE_OPTIONS \
    {"state", 0, "DIR", "the folder of a station on this machine; ./state by default"}, \
    {"url", 0, "URL", "the station's address; or set SHORECAST_URL"}, \
    {"token-file", 0, "FILE", "holds the token; or set SHORECAST_TOKEN"}, \
    {"ca-file", 0, "FILE", "the certificate to trust for HTTPS, in place of the system's"}, \
    {0}
/* clang-format on */

typedef struct remote remote;

typedef struct {
    const char *method;
    const char *id;      /* of the message, for a path under /messages/ID; or NULL */
    const char *path;    /* under /api/v1, or under that message */
    const json_t *query; /* {name: text}, or NULL */
    const buffer *body;
    const char *key;    /* the Idempotency-Key */
    const char *member; /* that a station's answer is sure to have */
    /* For how long to try again while the station is away or busy. A station that has never been
     * reached is waited for only with `awaits_start`. */
    int64_t patience;
    bool awaits_start;
} remote_request;

/* Finds the station and the token, runs `work`, and returns its exit status. */
int remote_run(const cli_call *call, int (*work)(const cli_call *call, remote *station));

/* The options that were given, as a query. `own`, ended by NULL, lists those to leave out. */
json_t *remote_query(const cli_call *call, const char *const *own);

/* The station's answer, a JSON object; or NULL, with its reason in one line. */
json_t *remote_ask(remote *station, remote_request request, sc_error *err);

/* Does nothing for so many nanoseconds. */
void remote_pause(int64_t duration);
