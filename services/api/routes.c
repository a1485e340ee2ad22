#include "services/api/routes.h"

#include "proto/bus/keys.h"
#include "proto/bus/messages.h"
#include "proto/bus/tbb.h"
#include "proto/bus/telex.h"
#include "proto/station/station.h"
#include "services/api/handlers.h"
#include "services/api/logbook.h"
#include "services/api/recipient_keys.h"
#include "services/api/sessions.h"
#include "services/api/tokens.h"
#include "services/api/users.h"

#define V1 "/api/v1"
#define QUERY(...) .query = ((const char *const[]){__VA_ARGS__, NULL})
#define PAGE "limit", "cursor"
#define ASKS(owner, type) .service = STATION_##owner, .command = BUS_##type

const route ROUTES[] = {
    {"GET", "/", ACCESS_PUBLIC, .handle = console_get},
    {"GET", "/console/{name}", ACCESS_PUBLIC, .handle = console_get},
    {"GET", "/metrics", SCOPE_READ, .handle = health_metrics},
    {"GET", "/healthz", ACCESS_PUBLIC, .handle = health_check},
    {"GET", V1 "/status", SCOPE_READ, .handle = health_report},
    {"GET", V1 "/openapi.yaml", SCOPES_ALL, .handle = description_get},

    {"POST", V1 "/session", ACCESS_PUBLIC, .handle = sessions_open},
    {"GET", V1 "/session", SCOPES_ALL, .handle = sessions_get},
    {"DELETE", V1 "/session", SCOPES_ALL, .handle = sessions_close},
    {"POST", V1 "/session/password", SCOPES_ALL, .handle = sessions_change_password},
    {"POST", V1 "/users", SCOPE_ADMINISTER, .handle = users_create},
    {"GET", V1 "/users", SCOPE_ADMINISTER, .handle = users_list},
    {"GET", V1 "/users/{name}", SCOPE_ADMINISTER, .handle = users_get},
    {"PATCH", V1 "/users/{name}", SCOPE_ADMINISTER, .handle = users_change},
    {"DELETE", V1 "/users/{name}", SCOPE_ADMINISTER, .handle = users_delete},
    {"POST", V1 "/tokens", SCOPE_ADMINISTER, .handle = tokens_create},
    {"GET", V1 "/tokens", SCOPE_ADMINISTER, .handle = tokens_list, QUERY(PAGE, "user")},
    {"GET", V1 "/tokens/{id}", SCOPE_ADMINISTER, .handle = tokens_get},
    {"DELETE", V1 "/tokens/{id}", SCOPE_ADMINISTER, .handle = tokens_revoke},

    {"POST", V1 "/messages", SCOPE_SUBMIT, relay_upload, ASKS(INGEST, MESSAGE_SUBMIT),
     .takes_file = true,
     QUERY("name", "priority", "bearers", "valid_for", "repeat_every", "format", "subject", "mmsi",
           "group", "area", "margin_nm", "starts_at", "series", "edition", "encrypt", "draft",
           "dry_run", "language", "axis_order", "max_airtime", "navtex_subject")},
    {"GET", V1 "/messages", SCOPE_READ | SCOPE_SUBMIT, relay_view, ASKS(INGEST, MESSAGE_LIST),
     QUERY(PAGE, "q", "state", "delivery", "priority", "format", "series", "source", "submitted_by",
           "since", "until", "bbox")},
    {"GET", V1 "/messages/{id}", SCOPE_READ | SCOPE_SUBMIT, relay_view, ASKS(INGEST, MESSAGE_GET)},
    {"DELETE", V1 "/messages/{id}", SCOPE_OPERATE | SCOPE_SUBMIT, relay_view,
     ASKS(INGEST, MESSAGE_CANCEL), QUERY("reason", "announce")},
    {"POST", V1 "/messages/{id}/cancel", SCOPE_OPERATE | SCOPE_SUBMIT, relay_view,
     ASKS(INGEST, MESSAGE_CANCEL), QUERY("reason", "announce")},
    {"GET", V1 "/messages/{id}/content", SCOPE_READ | SCOPE_SUBMIT, relay_download,
     ASKS(INGEST, MESSAGE_CONTENT)},
    {"GET", V1 "/messages/{id}/broadcast", SCOPE_READ | SCOPE_SUBMIT, relay_download,
     ASKS(INGEST, MESSAGE_BROADCAST)},
    {"GET", V1 "/messages/{id}/record", SCOPE_READ | SCOPE_SUBMIT, relay_download,
     ASKS(INGEST, MESSAGE_RECORD), QUERY("format", "since", "until")},
    {"GET", V1 "/messages/{id}/s124", SCOPE_READ | SCOPE_SUBMIT, relay_download,
     ASKS(INGEST, MESSAGE_S124)},
    {"PATCH", V1 "/messages/{id}", SCOPE_OPERATE, relay_changes, ASKS(INGEST, MESSAGE_CHANGE)},
    {"POST", V1 "/messages/{id}/repeat", SCOPE_OPERATE, relay_view, ASKS(INGEST, MESSAGE_REPEAT)},
    {"POST", V1 "/messages/{id}/approve", SCOPE_APPROVE, relay_view, ASKS(INGEST, MESSAGE_APPROVE),
     QUERY("revision")},
    {"POST", V1 "/messages/{id}/reject", SCOPE_APPROVE, relay_view, ASKS(INGEST, MESSAGE_REJECT),
     QUERY("reason")},
    {"GET", V1 "/map", SCOPE_READ, relay_download, ASKS(INGEST, MESSAGE_MAP)},

    {"GET", V1 "/series", SCOPE_READ | SCOPE_SUBMIT, relay_view, ASKS(INGEST, SERIES_LIST)},
    {"POST", V1 "/series", SCOPE_ADMINISTER, relay_create, ASKS(INGEST, SERIES_CREATE)},
    {"PATCH", V1 "/series/{id}", SCOPE_ADMINISTER, relay_changes, ASKS(INGEST, SERIES_CHANGE)},
    {"GET", V1 "/bulletin", SCOPE_READ, relay_view, ASKS(INGEST, BULLETIN_GET), QUERY("series")},
    {"POST", V1 "/bulletin", SCOPE_OPERATE, relay_view, ASKS(INGEST, BULLETIN_SEND),
     QUERY("series", "bearers")},

    {"GET", V1 "/sources", SCOPE_READ, relay_view, ASKS(INGEST, SOURCE_LIST)},
    {"POST", V1 "/sources", SCOPE_ADMINISTER, relay_create, ASKS(INGEST, SOURCE_CREATE)},
    {"GET", V1 "/sources/{id}", SCOPE_READ, relay_view, ASKS(INGEST, SOURCE_GET)},
    {"PATCH", V1 "/sources/{id}", SCOPE_ADMINISTER, relay_changes, ASKS(INGEST, SOURCE_CHANGE)},
    {"DELETE", V1 "/sources/{id}", SCOPE_ADMINISTER, relay_view, ASKS(INGEST, SOURCE_DELETE)},
    {"POST", V1 "/sources/{id}/poll", SCOPE_OPERATE, relay_view, ASKS(INGEST, SOURCE_POLL)},

    {"GET", V1 "/transmitters", SCOPE_READ, .handle = transmitters_list},
    {"GET", V1 "/transmitters/{id}", SCOPE_READ, .handle = transmitters_get},
    {"PATCH", V1 "/transmitters/{id}", SCOPE_OPERATE, .handle = transmitters_change},
    {"GET", V1 "/transmitters/{id}/log", SCOPE_READ, transmitters_relay, ASKS(NAVDAT_TX, SITE_LOG),
     QUERY(PAGE)},
    {"GET", V1 "/navtex", SCOPE_READ, relay_view, ASKS(MUX, NAVTEX_GET), QUERY("limit")},
    {"GET", V1 "/navtex/log", SCOPE_READ, relay_view, ASKS(MUX, NAVTEX_LOG), QUERY(PAGE)},
    {"PATCH", V1 "/navtex/channels/{id}", SCOPE_OPERATE, relay_changes, ASKS(MUX, NAVTEX_SET)},
    {"GET", V1 "/schedule", SCOPE_READ, relay_view, ASKS(MUX, SCHEDULE_GET), QUERY("for")},
    {"GET", V1 "/queue", SCOPE_READ, relay_view, ASKS(MUX, NAVDAT_QUEUE), QUERY("limit")},

    {"GET", V1 "/monitor", SCOPE_READ, relay_view, ASKS(MONITOR, MONITOR_GET)},
    {"GET", V1 "/monitor/signal", SCOPE_READ, relay_view, ASKS(MONITOR, MONITOR_SIGNAL)},
    {"GET", V1 "/monitor/readings", SCOPE_READ, relay_view, ASKS(MONITOR, MONITOR_READINGS),
     QUERY(PAGE)},
    {"GET", V1 "/monitor/files", SCOPE_READ, relay_view, ASKS(MONITOR, MONITOR_FILES), QUERY(PAGE)},
    {"GET", V1 "/monitor/files/{id}/content", SCOPE_READ, relay_download,
     ASKS(MONITOR, MONITOR_CONTENT)},
    {"GET", V1 "/monitor/navtex", SCOPE_READ, relay_view, ASKS(MONITOR, MONITOR_NAVTEX),
     QUERY(PAGE, "bearer", "station")},

    {"GET", V1 "/keys/signing", SCOPE_READ, relay_view, ASKS(MUX, SIGNING_KEY_LIST)},
    {"POST", V1 "/keys/signing", SCOPE_ADMINISTER, relay_create, ASKS(MUX, SIGNING_KEY_ADD),
     .body_optional = true},
    {"POST", V1 "/keys/signing/{id}/revoke", SCOPE_ADMINISTER, relay_view,
     ASKS(MUX, SIGNING_KEY_REVOKE)},
    {"GET", V1 "/keys/recipients", SCOPE_ADMINISTER, relay_view, ASKS(MUX, RECIPIENT_KEY_LIST),
     QUERY(PAGE, "mmsi")},
    {"POST", V1 "/keys/recipients", SCOPE_ADMINISTER, .handle = recipient_keys_add},
    {"POST", V1 "/keys/recipients/{id}/revoke", SCOPE_ADMINISTER, relay_view,
     ASKS(MUX, RECIPIENT_KEY_REVOKE)},

    {"GET", V1 "/telex", SCOPE_READ, relay_view, ASKS(NBDP, TELEX_GET)},
    {"PATCH", V1 "/telex", SCOPE_OPERATE, relay_changes, ASKS(NBDP, TELEX_SET)},
    {"GET", V1 "/telex/calls", SCOPE_READ, relay_view, ASKS(NBDP, TELEX_LIST), QUERY(PAGE)},
    {"POST", V1 "/telex/calls", SCOPE_OPERATE, relay_create, ASKS(NBDP, TELEX_CALL)},
    {"GET", V1 "/telex/calls/{id}", SCOPE_READ, relay_view, ASKS(NBDP, TELEX_SHOW)},
    {"POST", V1 "/telex/calls/{id}/text", SCOPE_OPERATE, relay_changes, ASKS(NBDP, TELEX_TEXT)},
    {"POST", V1 "/telex/calls/{id}/over", SCOPE_OPERATE, relay_view, ASKS(NBDP, TELEX_OVER)},
    {"POST", V1 "/telex/calls/{id}/break-in", SCOPE_OPERATE, relay_view,
     ASKS(NBDP, TELEX_BREAK_IN)},
    {"POST", V1 "/telex/calls/{id}/who-are-you", SCOPE_OPERATE, relay_view,
     ASKS(NBDP, TELEX_WHO_ARE_YOU)},
    {"POST", V1 "/telex/calls/{id}/end", SCOPE_OPERATE, relay_view, ASKS(NBDP, TELEX_END)},
    {"POST", V1 "/telex/calls/{id}/abort", SCOPE_OPERATE, relay_view, ASKS(NBDP, TELEX_ABORT)},
    {"POST", V1 "/telex/calls/{id}/read", SCOPE_OPERATE, relay_view, ASKS(NBDP, TELEX_READ)},

    {"GET", V1 "/vdes/boards", SCOPE_READ, relay_view, ASKS(TBB, BOARD_LIST)},
    {"POST", V1 "/vdes/boards", SCOPE_OPERATE, relay_create, ASKS(TBB, BOARD_CREATE),
     .body_optional = true},
    {"GET", V1 "/vdes/boards/{id}", SCOPE_READ, relay_view, ASKS(TBB, BOARD_GET)},
    {"PATCH", V1 "/vdes/boards/{id}", SCOPE_OPERATE, relay_changes, ASKS(TBB, BOARD_CHANGE)},
    {"DELETE", V1 "/vdes/boards/{id}", SCOPE_OPERATE, relay_view, ASKS(TBB, BOARD_DELETE)},
    {"POST", V1 "/vdes/boards/{id}/schedule", SCOPE_OPERATE, relay_view, ASKS(TBB, BOARD_SCHEDULE)},
    {"GET", V1 "/vdes/key", SCOPE_READ, relay_view, ASKS(TBB, BOARD_KEY)},
    {"GET", V1 "/vdes/neighbours", SCOPE_READ, relay_view, ASKS(TBB, NEIGHBOUR_LIST)},
    {"POST", V1 "/vdes/neighbours", SCOPE_OPERATE, relay_create, ASKS(TBB, NEIGHBOUR_CREATE)},
    {"PATCH", V1 "/vdes/neighbours/{id}", SCOPE_OPERATE, relay_changes,
     ASKS(TBB, NEIGHBOUR_CHANGE)},
    {"DELETE", V1 "/vdes/neighbours/{id}", SCOPE_OPERATE, relay_view, ASKS(TBB, NEIGHBOUR_DELETE)},
    {"GET", V1 "/vdes/plan", SCOPE_READ, relay_view, ASKS(TBB, PLAN_GET)},
    {"PATCH", V1 "/vdes/plan", SCOPE_OPERATE, relay_changes, ASKS(TBB, PLAN_SET)},
    {"GET", V1 "/vdes/allocations", SCOPE_READ, relay_view, ASKS(TBB, ALLOCATION_LIST)},

    {"GET", V1 "/sea", SCOPE_READ, relay_view, ASKS(SEASIM, SEA_GET)},
    {"PATCH", V1 "/sea", SCOPE_OPERATE, relay_changes, ASKS(SEASIM, SEA_SET)},
    {"GET", V1 "/sea/ship", SCOPE_READ, relay_view, ASKS(SEASIM, SHIP_GET)},
    {"POST", V1 "/sea/ship/calls", SCOPE_OPERATE, relay_changes, ASKS(SEASIM, SHIP_CALL)},

    {"GET", V1 "/events", SCOPE_READ, logbook_listen, QUERY("types", "after")},
    {"GET", V1 "/alarms", SCOPE_READ, alarms_list, QUERY(PAGE, "state")},
    {"POST", V1 "/alarms/{id}/acknowledge", SCOPE_OPERATE, .handle = alarms_acknowledge},
    {"GET", V1 "/audit", SCOPE_ADMINISTER, trail_list,
     QUERY(PAGE, "actor", "action", "target", "since", "until")},
    {"GET", V1 "/audit/export", SCOPE_ADMINISTER, trail_export, QUERY("format")},
    {"GET", V1 "/audit/verify", SCOPE_ADMINISTER, .handle = trail_verify},
    {0},
};
