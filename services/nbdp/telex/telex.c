#include "services/nbdp/telex/telex.h"

#include <string.h>

#include "common/service/settings.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/bus/telex.h"
#include "services/nbdp/telex/calls.h"
#include "services/nbdp/telex/desk.h"

#define TICK (100 * NS_PER_MS)
/* Longer than calling, or than losing and rephasing a call, can take. */
#define STUCK_AFTER (2 * NS_PER_MINUTE)
#define STOPPED "the service stopped during the call"

struct telex {
    service *owner;
    line *air;
    config *live;
    bool live_is_stale;
    json_t *unsaved; /* news that the disk has not taken yet */
    int64_t given_call;
    int64_t given_seq;   /* of that call's last order that the line has taken */
    line_status counted; /* as last added to the metrics */
};

static const settings_group CHANGEABLE = {
    "telex", (const char *const[]){"enabled", "listen_first", "idle_timeout", NULL}};

static bool commit(const telex *self)
{
    sc_error err;
    bool ok = db_commit(self->owner->store, &err);
    if (!ok)
        log_failure("telex.not_stored", &err);
    return ok;
}

static void count_news(const json_t *item)
{
    int64_t kind = json_int(item, "kind");
    metrics_count("telex_calls_answered_total", kind == ARQ_EVENT_INCOMING);
    metrics_count("telex_calls_ended_total", kind == ARQ_EVENT_ENDED);
    metrics_count("telex_calls_broken_off_total", kind == ARQ_EVENT_FAILED);
    metrics_count("telex_rephasings_total", kind == ARQ_EVENT_REPHASING);
    if (kind == ARQ_EVENT_TEXT)
        metrics_count("telex_characters_received_total", (double)strlen(json_text(item, "text")));
}

static bool save_news(telex *self)
{
    line_take_news(self->air, self->unsaved);
    if (!json_array_size(self->unsaved))
        return true;
    size_t index;
    json_t *item;
    db_begin(self->owner->store);
    json_array_foreach (self->unsaved, index, item)
        calls_apply(self->owner->store, item);
    if (!commit(self))
        return false;
    json_array_foreach (self->unsaved, index, item)
        count_news(item);
    json_array_clear(self->unsaved);
    return true;
}

static void fail_call(const telex *self, int64_t call, const char *reason)
{
    db_begin(self->owner->store);
    calls_finish(self->owner->store, clock_utc(), call, "failed", reason);
    commit(self);
}

/* Stops at an order that is not taken: skipping text would miscount what is acknowledged. */
static void give_orders(telex *self, int64_t call)
{
    if (call != self->given_call)
        self->given_seq = 0;
    self->given_call = call;
    json_t *orders = db_objects(self->owner->store,
                                "SELECT seq, kind, text FROM telex_entries"
                                " WHERE call = ? AND seq > ? AND actor IS NOT NULL ORDER BY seq",
                                db_int(call), db_int(self->given_seq));
    size_t index;
    json_t *each;
    json_array_foreach (orders, index, each) {
        int order = text_index(json_text(each, "kind"), CALLS_ORDER_KINDS, LINE_ORDER_COUNT);
        if (!line_give(self->air, (line_order)order, json_text(each, "text")))
            break;
        self->given_seq = json_int(each, "seq");
    }
    json_decref(orders);
}

static void end_idle_call(const telex *self, int64_t now, int64_t call, int64_t timeout)
{
    db *store = self->owner->store;
    db_begin(store);
    calls_add_order(store, now, call, "station", LINE_END, NULL, NULL);
    db_run(store, "UPDATE telex_calls SET reason = 'it was idle for ' || ? WHERE id = ?",
           db_text(utc_format_duration(timeout).text), db_int(call));
    commit(self);
}

static void tend_call(telex *self, int64_t now, const json_t *facts)
{
    int64_t call = json_int(facts, "id"), idle_for = now - json_int(facts, "active_at");
    int64_t timeout = config_duration(self->live, "telex.idle_timeout");
    if (*json_text(facts, "aborted_by"))
        line_abort(self->air, "it was aborted");
    else if (strcmp(json_text(facts, "mode"), "arq") != 0)
        return;
    else if (json_int(facts, "received") > DESK_MAX_CHARACTERS)
        line_abort(self->air, "the ship sent more than a call can hold");
    else if (idle_for > timeout + STUCK_AFTER)
        line_abort(self->air, "the call made no progress, and could not be ended");
    else if (idle_for > timeout && !json_flag(facts, "ending") &&
             strcmp(json_text(facts, "state"), "connected") == 0)
        end_idle_call(self, now, call, timeout);
    else
        give_orders(self, call);
}

/* The call is on the disk as under way before anything is sent, so a crash never sends it twice. */
static void start_call(telex *self, int64_t now, int64_t call)
{
    db *store = self->owner->store;
    json_t *row = db_object(store,
                            "SELECT mode, ship, (SELECT text FROM telex_entries WHERE call = ?1)"
                            " AS text FROM telex_calls WHERE id = ?1",
                            db_int(call));
    db_begin(store);
    calls_start(store, now, call);
    if (commit(self)) {
        sc_error err;
        const char *ship = json_text_or(row, "ship", NULL);
        bool started = strcmp(json_text(row, "mode"), "arq") == 0
                           ? line_call(self->air, ship, &err)
                           : line_emit(self->air, ship, json_text(row, "text"), &err);
        metrics_count("telex_calls_made_total", started);
        self->given_call = 0;
        if (!started && err.kind != ERROR_CONFLICT)
            fail_call(self, call, err.text);
    }
    json_decref(row);
}

/* Why no call can start now, or NULL. */
static const char *find_obstacle(const telex *self, const config *live, line_status status)
{
    if (json_array_size(self->unsaved))
        return "store_failed";
    if (!config_flag(live, "telex.enabled"))
        return "muted";
    if (!status.radio_ready)
        return "radio_unavailable";
    if (!status.idle)
        return "in_call";
    return !status.channel_free && config_flag(live, "telex.listen_first") ? "channel_busy" : NULL;
}

static void tend_queue(telex *self, int64_t now, line_status status)
{
    db *store = self->owner->store;
    int64_t call = db_number(store,
                             "SELECT id FROM telex_calls WHERE ended_at IS NULL"
                             " AND state = 'queued' AND created_at < ?",
                             db_int(now - config_duration(self->live, "telex.queue_timeout")));
    if (call)
        fail_call(self, call, "it could not start within telex.queue_timeout");
    else if (!find_obstacle(self, self->live, status) && (call = calls_next(store, now)))
        start_call(self, now, call);
}

static void reload_settings(telex *self)
{
    config *loaded = settings_load(self->owner->store, self->owner->settings);
    self->live_is_stale = !db_check(self->owner->store, NULL);
    config_destroy(self->live_is_stale ? loaded : self->live);
    if (!self->live_is_stale)
        self->live = loaded;
}

static void count_bursts(telex *self, line_status status)
{
    metrics_count("telex_bursts_sent_total",
                  (double)(status.bursts_sent - self->counted.bursts_sent));
    metrics_count("telex_bursts_missed_total",
                  (double)(status.bursts_missed - self->counted.bursts_missed));
    metrics_set("telex_calls_queued", (double)desk_queued(self->owner->store));
    self->counted = status;
}

static void tick(void *context)
{
    telex *self = context;
    db *store = self->owner->store;
    if (self->live_is_stale)
        reload_settings(self);
    if (!save_news(self)) { /* a ship must not be told that its text has arrived */
        line_mute(self->air, "the station could not store the call");
        return;
    }
    line_mute(self->air, config_flag(self->live, "telex.enabled") ? NULL : "telex was muted");
    line_status status = line_look(self->air);
    int64_t now = clock_utc();
    json_t *present = calls_facts(store, calls_present(store));
    if (present && status.idle)
        calls_put_back(store); /* the line never took it */
    else if (present)
        tend_call(self, now, present);
    json_decref(present);
    tend_queue(self, now, status);
    count_bursts(self, status);
    sc_error err;
    if (!db_check(store, &err))
        log_failure("telex.not_stored", &err);
}

static void prune(void *context)
{
    const telex *self = context;
    db_begin(self->owner->store);
    calls_prune(self->owner->store, clock_utc() - config_duration(self->live, "telex.keep"));
    commit(self);
}

static bool get_terminal(void *context, request *asked, sc_error *err)
{
    (void)err;
    const telex *self = context;
    db *store = self->owner->store;
    config *live = settings_load(store, self->owner->settings);
    const char *obstacle = find_obstacle(self, live, line_look(self->air));
    int64_t call = calls_present(store);
    envelope_set_body(
        asked->reply,
        json_pack(
            "{s:s, s:s, s:f, s:s, s:o, s:I, s:I, s:o}", "mmsi", config_text(live, "telex.mmsi"),
            "answer_back", config_text(live, "telex.answer_back"), "frequency_khz",
            config_number(live, "telex.frequency_khz"), "state", obstacle ? obstacle : "standby",
            "call", call ? json_sprintf("%lld", (long long)call) : json_null(), "queued",
            (json_int_t)desk_queued(store), "unread",
            (json_int_t)db_number(store, "SELECT count(*) FROM telex_calls WHERE unread"),
            "settings", settings_json(live, CHANGEABLE)));
    config_destroy(live);
    return true;
}

static bool set_terminal(void *context, request *asked, sc_error *err)
{
    telex *self = context;
    self->live_is_stale = true;
    return settings_command(self->owner->store, self->owner->settings, CHANGEABLE, asked, err) &&
           get_terminal(context, asked, err);
}

/* A call that the last process left under way fails at the first tick, or once the disk allows. */
static void fail_interrupted_call(telex *self)
{
    if (calls_present(self->owner->store))
        json_array_append_new(self->unsaved,
                              json_pack("{s:I, s:i, s:s}", "time", (json_int_t)clock_utc(), "kind",
                                        ARQ_EVENT_FAILED, "text", STOPPED));
}

static void release(telex *self)
{
    line_close(self->air);
    config_destroy(self->live);
    json_decref(self->unsaved);
    free(self);
}

telex *telex_start(service *owner, sc_error *err)
{
    static const command COMMANDS[] = {{BUS_TELEX_GET, get_terminal, .writes = false},
                                       {BUS_TELEX_SET, set_terminal, .writes = true},
                                       {0}};
    if (!calls_open(owner->store, err))
        return NULL;
    telex *self = mem_alloc(1, sizeof *self);
    *self = (telex){.owner = owner,
                    .live = settings_load(owner->store, owner->settings),
                    .unsaved = json_array()};
    fail_interrupted_call(self);
    if (db_check(owner->store, err))
        self->air = line_open(owner->settings, err);
    if (!self->air) {
        release(self);
        return NULL;
    }
    commands_add(owner->server, COMMANDS, self);
    commands_add(owner->server, DESK_COMMANDS, owner);
    loop_every(owner->events, TICK, tick, self);
    loop_every(owner->events, NS_PER_HOUR, prune, self);
    return self;
}

void telex_stop(telex *self)
{
    if (!self)
        return;
    line_halt(self->air);
    line_mute(self->air, STOPPED);
    save_news(self);
    release(self);
}
