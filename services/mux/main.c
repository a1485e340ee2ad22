/* mux: the file multiplexer. It decides what goes out when, and stamps each frame's instant. */
#include <string.h>

#include "common/service/settings.h"
#include "common/util/json.h"
#include "common/util/utc.h"
#include "proto/bus/messages.h"
#include "proto/bus/navdat_frame.h"
#include "proto/bus/vdes.h"
#include "proto/station/station.h"
#include "services/mux/announce.h"
#include "services/mux/gauges.h"
#include "services/mux/key_commands.h"
#include "services/mux/keys.h"
#include "services/mux/mux.h"
#include "services/mux/schema.h"

/* If ingest is down for longer than this, warnings matter more than possible withdrawals. */
#define CATCH_UP_TIMEOUT (5 * NS_PER_S)

static bool is_for_navtex(const json_t *body)
{
    return navtex_channel_index(json_text(body, "bearer")) >= 0;
}

static void take_order(void *context, const json_t *order, int64_t time)
{
    db *store = ((mux *)context)->owner->store;
    if (is_for_navtex(order))
        book_order(store, order, time);
    else
        ledger_order(store, order);
}

static void take_repeat(void *context, const json_t *order, int64_t time)
{
    db *store = ((mux *)context)->owner->store;
    if (is_for_navtex(order))
        book_order(store, order, time);
    else
        ledger_repeat(store, order);
}

static void take_withdrawal(void *context, const json_t *body, int64_t time)
{
    db *store = ((mux *)context)->owner->store;
    const char *message = json_text(body, "message"), *bearer = json_text(body, "bearer");
    if (strcmp(bearer, ASM_BEARER) == 0)
        courier_retract(store, message, time);
    if (is_for_navtex(body))
        book_withdraw(store, bearer, message, time);
    else
        ledger_withdraw(store, message, bearer, time);
}

static void orders_taken(void *context)
{
    mux *self = context;
    self->caught_up = true;
    builder_wake(self->files);
}

static void take_outcome(void *context, const json_t *outcome, int64_t time)
{
    (void)time;
    mux *self = context;
    ledger_note_site(self->owner->store, json_text(outcome, "site"));
    carousel_take_outcome(self->air.files, &self->plan, json_int(outcome, "emit_at"),
                          json_flag(outcome, "emitted"));
}

static void take_heard(void *context, const json_t *heard, int64_t time)
{
    (void)time;
    const mux *self = context;
    ledger_heard(self->owner->store, heard, &self->plan);
}

static void take_vdes_heard(void *context, const json_t *heard, int64_t time)
{
    (void)time;
    courier_take_heard(&((mux *)context)->vdes, heard);
}

static void take_navtex_heard(void *context, const json_t *heard, int64_t time)
{
    (void)time;
    desk_take_heard(&((mux *)context)->navtex, heard);
}

static void take_site_status(void *context, const envelope *status)
{
    mux *self = context;
    self->air.site_heard_at = clock_utc();
    self->air.site_ready = json_flag(status->body, "ready");
}

static void take_reading(void *context, const envelope *reading)
{
    mux *self = context;
    access_take_reading(&self->air.access, json_int(reading->body, "from"),
                        json_int(reading->body, "to"), json_flag(reading->body, "busy"));
}

static void issue_frame(mux *self, int64_t now)
{
    const char *before = self->air.state;
    navdat_frame frame;
    sc_error err = {0};
    if (framer_step(&self->air, &self->plan, now, &frame, &err)) {
        bus_publish(self->owner->link, bus_navdat_frame_encode(&frame, self->air.last_emit_at));
        metrics_count("navdat_frames_issued_total", 1);
    }
    if (err.kind)
        log_failure("frame.not_stored", &err);
    holdup_note(&self->waiting, self->owner, self->air.state, now);
    if (strcmp(before, self->air.state) != 0)
        log_info("navdat.state", "{s:s}", "state", self->air.state);
}

static void step(void *context)
{
    mux *self = context;
    int64_t now = clock_utc();
    mux_read_plans(self);
    loop_timer_set(self->step, framer_next_step(&self->plan, now) - now + NS_PER_MS);
    if (self->caught_up || clock_steady() - self->started_at > CATCH_UP_TIMEOUT) {
        issue_frame(self, now);
        desk_step(&self->navtex, now, framer_instant(&self->plan, now));
        courier_step(&self->vdes, now);
    }
}

static void prune(void *context)
{
    ledger_prune(((mux *)context)->owner->store, clock_utc());
}

static bool start(service *owner, void *context, sc_error *err)
{
    static const event_handler FROM_INGEST[] = {{BUS_DELIVERY_ORDERED, take_order},
                                                {BUS_DELIVERY_REPEATED, take_repeat},
                                                {BUS_DELIVERY_WITHDRAWN, take_withdrawal},
                                                {0}};
    static const event_handler FROM_SITE[] = {{BUS_FRAME_OUTCOME, take_outcome}, {0}};
    static const event_handler FROM_MONITOR[] = {{BUS_FILE_HEARD, take_heard},
                                                 {BUS_NAVTEX_HEARD, take_navtex_heard},
                                                 {BUS_VDES_HEARD, take_vdes_heard},
                                                 {0}};
    mux *self = context;
    *self = (mux){.owner = owner,
                  .files = builder_create(owner),
                  .waiting = {NAVDAT_BEARER},
                  .started_at = clock_steady()};
    ledger_note_transmitter(owner->store, navdat_plan_read(owner->settings).transmitter_id);
    framer_open(&self->air, owner->store);
    announce_settings(owner, NAVDAT_BEARER, clock_utc());
    for (int i = 0; i < NAVTEX_CHANNEL_COUNT; i++)
        announce_settings(owner, NAVTEX_CHANNELS[i].name, clock_utc());
    if (!db_check(owner->store, err) || !keys_open(owner->store, clock_utc(), err) ||
        !desk_open(&self->navtex, owner, err) ||
        !courier_open(&self->vdes, owner, &self->plan, err))
        return false;
    mux_read_plans(self);
    commands_add(owner->server, MUX_COMMANDS, self);
    commands_add(owner->server, KEY_COMMANDS, owner);
    service_follow(owner, STATION_INGEST, FROM_INGEST, orders_taken, self);
    service_follow(owner, STATION_NAVDAT_TX, FROM_SITE, NULL, self);
    service_follow(owner, STATION_MONITOR, FROM_MONITOR, NULL, self);
    bus_subscribe(owner->link, STATION_NAVDAT_TX, BUS_SITE_STATUS, take_site_status, self);
    bus_subscribe(owner->link, STATION_MONITOR, BUS_CHANNEL_READING, take_reading, self);
    self->step = loop_timer_create(owner->events, step, self);
    loop_timer_set(self->step, 0);
    gauges_measure(owner);
    loop_every(owner->events, 2 * NS_PER_S, gauges_measure, owner);
    loop_every(owner->events, NS_PER_MINUTE, prune, self);
    return true;
}

static void stop(void *context)
{
    mux *self = context;
    desk_close(&self->navtex);
    framer_close(&self->air);
    builder_destroy(self->files);
}

int main(int argc, char **argv)
{
    const service_spec spec = {.name = STATION_MUX,
                               .summary = "Decides what goes out when, and makes the frames",
                               .schema = &STATION_CONFIG,
                               .migrations = MUX_MIGRATIONS,
                               .start = start,
                               .stop = stop};
    mux self;
    return service_main(argc, argv, &spec, &self);
}
