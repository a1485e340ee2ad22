/* ingest: takes messages in, keeps them, and records what became of each. */
#include "common/util/utc.h"
#include "proto/bus/keys.h"
#include "proto/bus/messages.h"
#include "proto/station/station.h"
#include "services/ingest/attention.h"
#include "services/ingest/bearers.h"
#include "services/ingest/bulletin.h"
#include "services/ingest/deliveries.h"
#include "services/ingest/exports.h"
#include "services/ingest/feeds/feeds.h"
#include "services/ingest/key_holders.h"
#include "services/ingest/lifecycle.h"
#include "services/ingest/revise.h"
#include "services/ingest/schema.h"
#include "services/ingest/search.h"
#include "services/ingest/series.h"
#include "services/ingest/submit.h"
#include "services/ingest/views.h"

static const command COMMANDS[] = {
    {BUS_MESSAGE_SUBMIT, submit_handle, .writes = true, .preparation = &SUBMIT_PREPARATION},
    {BUS_MESSAGE_LIST, search_list, .writes = false},
    {BUS_MESSAGE_GET, views_get, .writes = false},
    {0},
};

static const event_handler FROM_MUX[] = {
    {BUS_DELIVERY_REPORT, deliveries_take_report},
    {BUS_BEARER_CHANGED, bearers_take_settings},
    {BUS_KEY_HOLDERS_CHANGED, key_holders_take},
    {0},
};

static void tick(void *context)
{
    service *self = context;
    sc_error err;
    db_begin(self->store);
    lifecycle_tick(self, clock_utc());
    bulletin_tick(self, clock_utc());
    attention_review(self, clock_utc());
    if (!db_commit(self->store, &err))
        log_failure("tick.not_stored", &err);
}

static void count(void *store)
{
    attention_count(store);
}

static bool start(service *self, void *context, sc_error *err)
{
    (void)context;
    if (!key_holders_open(self, err))
        return false;
    commands_add(self->server, COMMANDS, self);
    commands_add(self->server, REVISE_COMMANDS, self);
    commands_add(self->server, EXPORT_COMMANDS, self);
    commands_add(self->server, SERIES_COMMANDS, self);
    commands_add(self->server, BULLETIN_COMMANDS, self);
    service_follow(self, STATION_MUX, FROM_MUX, NULL, self);
    loop_every(self->events, NS_PER_S / 2, tick, self);
    deliveries_open_metrics();
    count(self->store);
    loop_every(self->events, 5 * NS_PER_S, count, self->store);
    return feeds_start(self, err);
}

int main(int argc, char **argv)
{
    const service_spec spec = {.name = STATION_INGEST,
                               .summary = "Takes in messages and records what became of each",
                               .schema = &STATION_CONFIG,
                               .migrations = INGEST_MIGRATIONS,
                               .start = start,
                               .stop = feeds_stop};
    return service_main(argc, argv, &spec, NULL);
}
