#include "services/mux/navtex/desk.h"

#include <string.h>

#include "common/util/json.h"
#include "proto/bus/messages.h"
#include "proto/station/station.h"
#include "services/mux/navtex/serials.h"

static int channel_of(const json_t *body)
{
    return navtex_channel_index(json_text(body, "bearer"));
}

static void take_outcome(void *context, const json_t *outcome, int64_t time)
{
    (void)time;
    const navtex_desk *self = context;
    if (channel_of(outcome) >= 0)
        book_take_outcome(self->owner->store, &self->channels[channel_of(outcome)].plan, outcome);
}

void desk_take_heard(const navtex_desk *self, const json_t *heard)
{
    if (channel_of(heard) >= 0)
        book_take_heard(self->owner->store, &self->channels[channel_of(heard)].plan, heard);
}

static void take_status(void *context, const envelope *status)
{
    navtex_desk *self = context;
    for (int i = 0; i < NAVTEX_CHANNEL_COUNT; i++) {
        navtex_sender *sender = &self->channels[i].sender;
        sender->site_heard_at = clock_utc();
        sender->site_ready =
            json_flag(json_object_get(status->body, "ready"), NAVTEX_CHANNELS[i].name);
    }
}

static void take_reading(void *context, const envelope *reading)
{
    int index = channel_of(reading->body);
    if (index < 0)
        return;
    navtex_sender *sender = &((navtex_desk *)context)->channels[index].sender;
    sender->reading_from = json_int(reading->body, "from");
    sender->reading_to = json_int(reading->body, "to");
    sender->reading_busy = json_flag(reading->body, "busy");
}

static void review(void *context)
{
    const navtex_desk *self = context;
    db *store = self->owner->store;
    int64_t now = clock_utc();
    db_begin(store);
    for (int i = 0; i < NAVTEX_CHANNEL_COUNT; i++)
        serials_review(store, NAVTEX_CHANNELS[i].name, now);
    book_prune(store, now - config_duration(self->owner->settings, "transmitter.keep"));
    sc_error err;
    if (!db_commit(store, &err))
        log_failure("navtex.not_reviewed", &err);
}

bool desk_open(navtex_desk *self, service *owner, sc_error *err)
{
    static const event_handler FROM_NBDP[] = {{BUS_NAVTEX_OUTCOME, take_outcome}, {0}};
    *self = (navtex_desk){.owner = owner};
    if (!book_open(owner->store, err))
        return false;
    /* The mux before this one may have issued frames that far ahead. */
    int64_t issued_to =
        clock_utc() + config_duration(owner->settings, "navdat.lead_time") + NAVTEX_FRAME_NS;
    for (int i = 0; i < NAVTEX_CHANNEL_COUNT; i++) {
        self->channels[i].sender = (navtex_sender){owner->store, i, "idle", .own_end = issued_to};
        self->channels[i].waiting = (holdup){.bearer = NAVTEX_CHANNELS[i].name};
    }
    commands_add(owner->server, NAVTEX_COMMANDS, self);
    service_follow(owner, STATION_NBDP, FROM_NBDP, NULL, self);
    bus_subscribe(owner->link, STATION_NBDP, BUS_NAVTEX_STATUS, take_status, self);
    bus_subscribe(owner->link, STATION_MONITOR, BUS_NAVTEX_READING, take_reading, self);
    loop_every(owner->events, 2 * NS_PER_S, review, self);
    return true;
}

void desk_read_plans(navtex_desk *self, const config *live)
{
    for (int i = 0; i < NAVTEX_CHANNEL_COUNT; i++)
        self->channels[i].plan = navtex_plan_read(live, i);
}

/* The alarm stands from when something does not fit until nothing is left over. */
static void review_carry_over(db *store, const navtex_sender *sender, const navtex_plan *plan,
                              int64_t now)
{
    if (sender->carrying_over)
        alarm_raise(store, now, "carried_over", plan->bearer, ALARM_WARNING,
                    "On %s, not everything fitted in the slot. The rest is carried over.",
                    plan->bearer);
    else if (strcmp(sender->state, "idle") == 0)
        alarm_clear(store, now, "carried_over", plan->bearer);
}

void desk_step(navtex_desk *self, int64_t now, int64_t emit_at)
{
    for (int i = 0; i < NAVTEX_CHANNEL_COUNT; i++) {
        navtex_sender *sender = &self->channels[i].sender;
        const navtex_plan *plan = &self->channels[i].plan;
        const char *before = sender->state;
        navtex_frame frame;
        sc_error err = {0};
        if (sender_step(sender, plan, now, emit_at, &frame, &err))
            bus_publish(self->owner->link, bus_navtex_frame_encode(&frame));
        if (err.kind)
            log_failure("frame.not_stored", &err);
        if (strcmp(before, sender->state) != 0)
            log_info("navtex.state", "{s:s, s:s}", "bearer", plan->bearer, "state", sender->state);
    }
    db_begin(self->owner->store);
    for (int i = 0; i < NAVTEX_CHANNEL_COUNT; i++) {
        holdup_note(&self->channels[i].waiting, self->owner, self->channels[i].sender.state, now);
        review_carry_over(self->owner->store, &self->channels[i].sender, &self->channels[i].plan,
                          now);
    }
    db_commit(self->owner->store, NULL); /* the next step tries again */
}

void desk_close(navtex_desk *self)
{
    for (int i = 0; i < NAVTEX_CHANNEL_COUNT; i++)
        sender_close(&self->channels[i].sender);
}
