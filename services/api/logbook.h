/* What api keeps of all that the services do: the audit trail, the list of alarms and the stream
 * of events. */
#pragma once

#include "services/api/chain.h"
#include "services/api/event_log.h"
#include "services/api/stream.h"

enum {
    LOGBOOK_MAX_LISTENERS = 200,
    LOGBOOK_MAX_EXPORTS = 8,
};

struct logbook {
    service *station;
    chain *trail;
    event_log *events;
    stream_set *listeners;
    stream_set *exports;
    struct collector *collecting;
    struct verifier *verifying;
    struct watchdog *watching;
    json_t *untold;      /* the events of the transaction under way */
    chain_link anchored; /* the head that is on the disk, or on its way there */
    bool anchoring;
    sc_error anchor_failure;
};

/* Opens the trail and the list, and starts following the services. */
logbook *logbook_create(service *station, sc_error *err);

/* Ends the requests that wait on it. Call it before the server is destroyed; NULL is allowed. */
void logbook_close(logbook *book);

/* Anchors the trail and releases the logbook, after the server; NULL is allowed. */
void logbook_destroy(logbook *book);

/* Gives listeners an event, taking `data`. Its type is a row of EVENT_TYPES in logbook.c. */
void logbook_tell(logbook *book, const char *type, json_t *data);

/* The routes. */
void logbook_listen(exchange *asked);
void alarms_list(exchange *asked);
void alarms_acknowledge(exchange *asked);
void trail_list(exchange *asked);
void trail_export(exchange *asked);
void trail_verify(exchange *asked);
