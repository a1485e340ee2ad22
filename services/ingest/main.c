/* ingest: takes messages in, keeps them, and records what became of each. */
#include "common/util/utc.h"
#include "proto/bus/messages.h"
#include "proto/station/station.h"
#include "services/ingest/airtime.h"
#include "services/ingest/deliveries.h"
#include "services/ingest/lifecycle.h"
#include "services/ingest/schema.h"
#include "services/ingest/submit.h"
#include "services/ingest/views.h"

static const command COMMANDS[] = {
    {BUS_MESSAGE_SUBMIT, submit_handle, .writes = true, .prepare = submit_prepare},
    {BUS_MESSAGE_CANCEL, lifecycle_cancel, .writes = true},
    {BUS_MESSAGE_LIST, views_list, .writes = false},
    {BUS_MESSAGE_GET, views_get, .writes = false},
    {BUS_MESSAGE_CONTENT, views_content, .writes = false},
    {0},
};

static const event_handler FROM_MUX[] = {
    {BUS_DELIVERY_REPORT, deliveries_take_report},
    {BUS_BEARER_CHANGED, airtime_take_settings},
    {0},
};

static void expire(void *context)
{
    const service *self = context;
    sc_error err;
    db_begin(self->store);
    lifecycle_expire(self->store, clock_utc());
    if (!db_commit(self->store, &err))
        log_failure("expiry.not_stored", &err);
}

static bool start(service *self, void *context, sc_error *err)
{
    (void)context;
    (void)err;
    commands_add(self->server, COMMANDS, self);
    service_follow(self, STATION_MUX, FROM_MUX, NULL, self);
    loop_every(self->events, NS_PER_S / 2, expire, self);
    return true;
}

int main(int argc, char **argv)
{
    const service_spec spec = {.name = STATION_INGEST,
                               .summary = "Takes in messages and records what became of each",
                               .schema = &STATION_CONFIG,
                               .migrations = INGEST_MIGRATIONS,
                               .start = start};
    return service_main(argc, argv, &spec, NULL);
}
