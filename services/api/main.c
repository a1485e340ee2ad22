/* shorecast-api: the station's REST interface. */
#include <stdio.h>
#include <string.h>

#include "proto/station/station.h"
#include "services/api/logbook.h"
#include "services/api/routes.h"
#include "services/api/server.h"

/* Each part of the service keeps its own tables. */
static const char *const MIGRATIONS[] = {NULL};

typedef struct {
    logbook *book;
    server *http;
} parts;

static bool start(service *self, void *context, sc_error *err)
{
    parts *api = context;
    api->book = logbook_create(self, err);
    api->http = api->book ? server_create(self, api->book, err) : NULL;
    return api->http != NULL;
}

static void stop(void *context)
{
    const parts *api = context;
    logbook_close(api->book);
    server_destroy(api->http);
    logbook_destroy(api->book);
}

static void print_routes(void)
{
    for (const route *each = ROUTES; each->path; each++) {
        json_t *query = json_array();
        for (const char *const *name = each->query; name && *name; name++)
            json_array_append_new(query, json_string(*name));
        json_t *line = json_pack(
            "{s:s, s:s, s:o, s:b, s:o}", "method", each->method, "path", each->path, "query", query,
            "public", each->access == ACCESS_PUBLIC, "scopes", scopes_to_json(each->access));
        json_dumpf(line, stdout, JSON_COMPACT);
        putchar('\n');
        json_decref(line);
    }
}

int main(int argc, char **argv)
{
    static const service_spec SPEC = {
        .name = STATION_API,
        .summary = "Serves the REST API. With --routes alone, it lists the routes instead",
        .schema = &STATION_CONFIG,
        .migrations = MIGRATIONS,
        .start = start,
        .stop = stop,
    };
    if (argc == 2 && strcmp(argv[1], "--routes") == 0) {
        print_routes();
        return 0;
    }
    parts api = {0};
    return service_main(argc, argv, &SPEC, &api);
}
