#include "services/api/routes.h"

#include "proto/bus/messages.h"
#include "proto/station/station.h"
#include "services/api/handlers.h"

#define V1 "/api/v1"
#define QUERY(...) .query = ((const char *const[]){__VA_ARGS__, NULL})
#define PAGE "limit", "cursor"
#define ASKS(owner, type) .service = STATION_##owner, .command = BUS_##type

const route ROUTES[] = {
    {"GET", "/healthz", health_check, .access = ACCESS_PUBLIC},
    {"GET", V1 "/status", .handle = health_report},
    {"GET", V1 "/openapi.yaml", .handle = description_get},

    {"POST", V1 "/messages", relay_upload, ASKS(INGEST, MESSAGE_SUBMIT), .takes_file = true,
     QUERY("name", "priority", "bearers", "valid_for", "repeat_every", "format", "subject", "mmsi",
           "group", "area")},
    {"GET", V1 "/messages", relay_view, ASKS(INGEST, MESSAGE_LIST),
     QUERY(PAGE, "state", "priority")},
    {"GET", V1 "/messages/{id}", relay_view, ASKS(INGEST, MESSAGE_GET)},
    {"DELETE", V1 "/messages/{id}", relay_view, ASKS(INGEST, MESSAGE_CANCEL)},
    {"POST", V1 "/messages/{id}/cancel", relay_view, ASKS(INGEST, MESSAGE_CANCEL)},
    {"GET", V1 "/messages/{id}/content", relay_download, ASKS(INGEST, MESSAGE_CONTENT)},

    {"GET", V1 "/transmitters", .handle = transmitters_list},
    {"GET", V1 "/transmitters/{id}", .handle = transmitters_get},
    {"PATCH", V1 "/transmitters/{id}", .handle = transmitters_change},
    {"GET", V1 "/transmitters/{id}/log", transmitters_relay, ASKS(NAVDAT_TX, SITE_LOG),
     QUERY(PAGE)},
    {"GET", V1 "/queue", relay_view, ASKS(MUX, NAVDAT_QUEUE), QUERY("limit")},

    {"GET", V1 "/monitor", relay_view, ASKS(MONITOR, MONITOR_GET)},
    {"GET", V1 "/monitor/readings", relay_view, ASKS(MONITOR, MONITOR_READINGS), QUERY(PAGE)},
    {"GET", V1 "/monitor/files", relay_view, ASKS(MONITOR, MONITOR_FILES), QUERY(PAGE)},
    {"GET", V1 "/monitor/files/{id}/content", relay_download, ASKS(MONITOR, MONITOR_CONTENT)},

    {"GET", V1 "/sea", relay_view, ASKS(SEASIM, SEA_GET)},
    {"PATCH", V1 "/sea", relay_changes, ASKS(SEASIM, SEA_SET)},
    {0},
};
