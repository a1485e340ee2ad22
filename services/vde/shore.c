#include "services/vde/shore.h"

#include <string.h>
#include <sys/eventfd.h>

#include "common/service/settings.h"
#include "common/util/mem.h"
#include "proto/bus/vdes.h"
#include "proto/vdes/slot.h"
#include "services/vde/arrivals.h"
#include "services/vde/feeder.h"
#include "services/vde/views.h"

#define TICK (100 * NS_PER_MS)
#define REVIEW_PERIOD NS_PER_S
#define PRUNE_PERIOD (10 * NS_PER_MINUTE)
/* Longer than a ship goes on repeating what was not acknowledged. */
#define RECALLED (10 * NS_PER_MINUTE)
#define HELD_ALARM "transmitter_unavailable"
#define HELD_SUBJECT "vdes"

struct shore {
    service *owner;
    transfers *queue;
    air *radio;
    feeder *supply;
    manager *boards;
    config *live;
    bool live_is_stale;
    bool store_failed;  /* there is news that the disk has not taken */
    int64_t held_since; /* 0 unless traffic waits for the radio */
    json_t *counted;
};

static const settings_group CHANGEABLE = {"vdes",
                                          (const char *const[]){"enabled", "power_watts", NULL}};

static const char *const STATES[] = {[VDES_STARTED] = "on_air",
                                     [VDES_SENT] = "sent",
                                     [VDES_DELIVERED] = "delivered",
                                     [VDES_FAILED] = "failed"};

static bool commit(const shore *self)
{
    sc_error err;
    bool ok = db_commit(self->owner->store, &err);
    if (!ok)
        log_failure("vdes.not_stored", &err);
    return ok;
}

static void store_news(const shore *self, const engine_news *news)
{
    const vdes_event *event = &news->event;
    int64_t time = vdes_slot_start(event->slot);
    if (event->kind == VDES_RECEIVED) {
        const transfer_arrival arrival = {
            time,       news->bearer, event->source, event->destination,
            event->cqi, event->data,  event->size,   news->tag};
        arrivals_add(self->owner->store, &arrival);
        transfers_announce(self->queue, &arrival);
    } else if (event->kind == VDES_ADVANCED) {
        db_run(self->owner->store,
               "UPDATE transfers SET progress = min(size, ?) WHERE id = ? AND ended_at IS NULL",
               db_int(event->size), db_int(event->id));
    } else {
        transfers_move(self->queue, time, (int64_t)event->id, STATES[event->kind],
                       event->kind == VDES_FAILED ? event->reason : NULL, event->cqi);
    }
}

static void save_news(shore *self)
{
    news_list news = engines_peek(air_lock(self->radio)->links);
    air_unlock(self->radio);
    if (!news.count)
        return;
    db_begin(self->owner->store);
    for (size_t i = 0; i < news.count; i++)
        store_news(self, &news.items[i]);
    self->store_failed = !commit(self);
    if (!self->store_failed) {
        engines_confirm(air_lock(self->radio)->links, news.count);
        air_unlock(self->radio);
        for (size_t i = 0; i < news.count; i++)
            metrics_count("vdes_items_received_total", news.items[i].event.kind == VDES_RECEIVED);
    }
    free(news.items);
}

static void take_signal(void *context)
{
    shore *self = context;
    eventfd_read(air_signal(self->radio), &(eventfd_t){0});
    save_news(self);
}

static bool give(void *context, transfer_bearer bearer, transfer_kind kind,
                 const vdes_transfer *transfer, int64_t valid_until, sc_error *err)
{
    bool taken = engines_send(air_lock(context)->links, bearer, kind, transfer, valid_until, err);
    air_unlock(context);
    return taken;
}

static void take_back(void *context, uint64_t id)
{
    engines_stop(air_lock(context)->links, id);
    air_unlock(context);
}

/* Why nothing can be sent now, or NULL. */
static const char *find_obstacle(const shore *self, const config *live)
{
    bool ready = air_is_ready(air_lock(self->radio));
    air_unlock(self->radio);
    if (self->store_failed)
        return "store_failed";
    if (!config_flag(live, "vdes.enabled"))
        return "muted";
    return ready ? NULL : "radio_unavailable";
}

static void reload_settings(shore *self)
{
    config *loaded = settings_load(self->owner->store, self->owner->settings);
    self->live_is_stale = !db_check(self->owner->store, NULL);
    config_destroy(self->live_is_stale ? loaded : self->live);
    if (!self->live_is_stale)
        self->live = loaded;
}

/* While nothing can be sent the engines hold nothing, or their timers would fail it. */
static void tick(void *context)
{
    shore *self = context;
    if (self->live_is_stale)
        reload_settings(self);
    save_news(self);
    bool silent = find_obstacle(self, self->live) || !manager_has_tried(self->boards);
    air_state *state = air_lock(self->radio);
    state->muted = silent;
    state->deaf = self->store_failed;
    state->power_watts = config_number(self->live, "vdes.power_watts");
    bool must_restart = state->clock_went_back;
    air_unlock(self->radio);
    sc_error err;
    if (silent)
        feeder_withdraw(self->supply);
    else if (!feeder_run(self->supply, clock_utc(), &err))
        log_failure("vdes.not_read", &err);
    manager_tick(self->boards);
    if (must_restart) {
        log_error("vdes.clock_went_back", "{s:s}", "action", "the service starts again");
        loop_stop(self->owner->events);
    }
}

static void review_holdup(shore *self, int64_t now, bool waiting)
{
    db *store = self->owner->store;
    if (!waiting || !find_obstacle(self, self->live)) {
        self->held_since = 0;
        alarm_clear(store, now, HELD_ALARM, HELD_SUBJECT);
        return;
    }
    self->held_since = self->held_since ? self->held_since : now;
    if (now - self->held_since >= config_duration(self->live, "alarms.transmitter_off_after"))
        alarm_raise(
            store, now, HELD_ALARM, HELD_SUBJECT, ALARM_CRITICAL,
            "Traffic for VDES has waited since %.8s UTC, because its radio is muted or down.",
            utc_format(self->held_since).text + strlen("2000-01-01T"));
}

/* The engines end what they hold on time; expiry here lags, so that their news comes first. */
static void review(void *context)
{
    shore *self = context;
    int64_t now = clock_utc();
    save_news(self);
    db_begin(self->owner->store);
    if (!self->store_failed)
        transfers_expire(self->queue, now, now - REVIEW_PERIOD / 2);
    int64_t waiting = transfers_waiting(self->queue);
    review_holdup(self, now, waiting > 0);
    commit(self);
    metrics_set("vdes_transfers_waiting", (double)waiting);
    views_count(self->radio, self->counted);
}

static void prune(void *context)
{
    const shore *self = context;
    int64_t oldest = clock_utc() - config_duration(self->live, "vdes.keep");
    db_begin(self->owner->store);
    transfers_prune(self->queue, oldest);
    arrivals_prune(self->owner->store, oldest, ARRIVALS_MAX_BYTES);
    commit(self);
}

static bool get_station(void *context, request *asked, sc_error *err)
{
    const shore *self = context;
    db *store = self->owner->store;
    config *live = settings_load(store, self->owner->settings);
    const char *obstacle = find_obstacle(self, live);
    int64_t on_air = db_number(store, "SELECT count(*) FROM transfers WHERE state = 'on_air'");
    size_t ships = air_lock(self->radio)->recent.ship_count;
    air_unlock(self->radio);
    envelope_set_body(asked->reply,
                      json_pack("{s:o, s:s, s:o, s:o, s:I, s:I, s:I, s:i, s:o}", "mmsi",
                                json_sprintf("%09d", (int)config_int(live, "vdes.mmsi")), "state",
                                obstacle ? obstacle : "ready", "settings",
                                settings_json(live, CHANGEABLE), "manager",
                                manager_view(self->boards), "queued",
                                (json_int_t)(transfers_waiting(self->queue) - on_air), "on_air",
                                (json_int_t)on_air, "inbox",
                                (json_int_t)db_number(store, "SELECT count(*) FROM inbox"), "ships",
                                (int)ships, "carriers", views_carriers(self->radio)));
    config_destroy(live);
    return db_check(store, err);
}

static bool set_station(void *context, request *asked, sc_error *err)
{
    shore *self = context;
    self->live_is_stale = true;
    return settings_command(self->owner->store, self->owner->settings, CHANGEABLE, asked, err) &&
           get_station(context, asked, err);
}

static bool get_slots(void *context, request *asked, sc_error *err)
{
    (void)err;
    const shore *self = context;
    return envelope_set_body(asked->reply, views_slots(self->radio, self->boards, asked->now));
}

static bool get_ships(void *context, request *asked, sc_error *err)
{
    (void)err;
    const shore *self = context;
    json_t *ships = activity_ships(&air_lock(self->radio)->recent);
    air_unlock(self->radio);
    return envelope_set_body(asked->reply, json_pack("{s:o}", "ships", ships));
}

shore *shore_start(service *owner, transfers *queue, sc_error *err)
{
    static const command COMMANDS[] = {{BUS_VDES_GET, get_station, .writes = false},
                                       {BUS_VDES_SET, set_station, .writes = true},
                                       {BUS_VDES_SLOTS, get_slots, .writes = false},
                                       {BUS_VDES_SHIPS, get_ships, .writes = false},
                                       {0}};
    air *radio = arrivals_open(owner->store, err) ? air_open(owner->settings, err) : NULL;
    if (!radio)
        return NULL;
    shore *self = mem_alloc(1, sizeof *self);
    *self = (shore){.owner = owner,
                    .queue = queue,
                    .radio = radio,
                    .supply =
                        feeder_create(owner->store, queue, (feeder_outlet){give, take_back, radio}),
                    .boards = manager_create(owner->link, radio),
                    .live = settings_load(owner->store, owner->settings),
                    .counted = json_object()};
    arrivals_recall(owner->store, clock_utc() - RECALLED, engines_vde(air_lock(radio)->links));
    air_unlock(radio); /* it is still muted and deaf, so the disk holds nothing up */
    metrics_count("vdes_items_received_total", 0);
    commands_add(owner->server, COMMANDS, self);
    loop_watch_fd(owner->events, air_signal(radio), take_signal, self);
    loop_every(owner->events, TICK, tick, self);
    loop_every(owner->events, REVIEW_PERIOD, review, self);
    loop_every(owner->events, PRUNE_PERIOD, prune, self);
    if (db_check(owner->store, err))
        return self;
    shore_stop(self);
    return NULL;
}

void shore_stop(shore *self)
{
    if (!self)
        return;
    air_halt(self->radio);
    save_news(self);
    air_close(self->radio);
    feeder_destroy(self->supply);
    manager_destroy(self->boards);
    config_destroy(self->live);
    json_decref(self->counted);
    free(self);
}
