/* Responses that are made only as fast as the client reads them, and may last for days. One ends
 * when its client leaves, when its credential no longer holds, or when the station stops. */
#pragma once

#include "services/api/exchange.h"

typedef struct stream_set stream_set;

typedef enum {
    STREAM_MORE,   /* if nothing was added, ask again after stream_set_wake, or in a second */
    STREAM_END,    /* what was added is the last */
    STREAM_FAILED, /* break the connection, so that the client cannot take a part for the whole */
} stream_step;

/* Adds a modest amount to `out`, which is empty. */
typedef stream_step (*stream_source)(void *state, buffer *out);

/* Makes a set with room for `limit` streams, which `name` describes in the plural. */
stream_set *stream_set_create(loop *events, const char *name, size_t limit);

/* Asks the source of each stream that is waiting. */
void stream_set_wake(stream_set *set);

/* Ends every stream and refuses new ones. Call it before the server is destroyed. */
void stream_set_close(stream_set *set);

/* Releases the set after the server; NULL is allowed. */
void stream_set_destroy(stream_set *set);

/* Responds from a source, or refuses and returns false. Takes `state`, a block from malloc. */
bool stream_respond(stream_set *set, exchange *asked, const char *type, stream_source source,
                    void *state);
