/* monitor: the watch receivers. It hears the station's own broadcasts back off the air. */
#include "common/util/utc.h"
#include "proto/bus/messages.h"
#include "proto/station/station.h"
#include "services/monitor/inbox.h"
#include "services/monitor/navdat_watch.h"
#include "services/monitor/navtex_log.h"
#include "services/monitor/navtex_watch.h"
#include "services/monitor/quality.h"
#include "services/monitor/schema.h"
#include "services/monitor/vdes_log.h"
#include "services/monitor/vdes_watch.h"
#include "services/monitor/waiting.h"

typedef struct {
    navdat_watch *navdat;
    navtex_watch *navtex;
    vdes_watch *vdes;
} watches;

static const command COMMANDS[] = {
    {BUS_MONITOR_READINGS, quality_list, .writes = false},
    {BUS_MONITOR_FILES, inbox_list, .writes = false},
    {BUS_MONITOR_CONTENT, inbox_content, .writes = false},
    {0},
};

static void prune(void *context)
{
    const service *owner = context;
    int64_t now = clock_utc();
    inbox_prune(owner->store, now);
    int64_t oldest = now - config_duration(owner->settings, "monitor.keep");
    quality_prune(owner->store, oldest);
    waiting_prune(owner->store, oldest);
    navtex_log_prune(owner->store, oldest);
    vdes_log_prune(owner->store, oldest);
}

static bool start(service *owner, void *context, sc_error *err)
{
    watches *self = context;
    commands_add(owner->server, COMMANDS, owner);
    loop_every(owner->events, NS_PER_S, prune, owner);
    self->navdat = navdat_watch_create(owner, err);
    self->navtex = self->navdat ? navtex_watch_create(owner, err) : NULL;
    self->vdes = self->navtex ? vdes_watch_create(owner, err) : NULL;
    return self->vdes != NULL;
}

static void stop(void *context)
{
    watches *self = context;
    vdes_watch_destroy(self->vdes);
    navtex_watch_destroy(self->navtex);
    navdat_watch_destroy(self->navdat);
}

int main(int argc, char **argv)
{
    const service_spec spec = {.name = STATION_MONITOR,
                               .summary = "Receives the station's broadcasts off the air",
                               .schema = &STATION_CONFIG,
                               .migrations = MONITOR_MIGRATIONS,
                               .start = start,
                               .stop = stop};
    watches self = {0};
    return service_main(argc, argv, &spec, &self);
}
