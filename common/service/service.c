#include "common/service/service.h"

#include <getopt.h>
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "common/service/settings.h"
#include "common/service/state_folder.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/utc.h"
#include "common/util/version.h"

#define EVENTS_KEPT_FOR NS_PER_DAY

enum {
    EXIT_USAGE = 2,
    MAX_FOLLOWED = 16,
    /* Blocks from this size up go straight back to the system when freed. */
    LARGE_BLOCK = 512 << 10,
};

typedef struct {
    service shown; /* first, so that a service * is also a skeleton * */
    int64_t started_at;
    int64_t announced; /* the last event that followers were woken for */
    json_t *pulls;     /* each follower's latest */
    follower *followed[MAX_FOLLOWED];
    size_t followed_count;
} skeleton;

typedef struct {
    const char *state;
    const char *config;
} arguments;

void service_follow(service *self, const char *peer, const event_handler *handlers,
                    loop_handler caught_up, void *context)
{
    skeleton *whole = (skeleton *)self;
    if (whole->followed_count == MAX_FOLLOWED)
        abort();
    whole->followed[whole->followed_count++] =
        follower_create(self->link, self->store, self->name, peer, handlers, caught_up, context);
}

static bool answer_status(void *context, request *asked, sc_error *err)
{
    (void)err;
    const skeleton *self = context;
    return envelope_set_body(asked->reply,
                             json_pack("{s:s, s:i, s:s, s:o, s:o}", "name", self->shown.name, "pid",
                                       (int)getpid(), "version", SHORECAST_VERSION, "started_at",
                                       json_time(self->started_at), "metrics", metrics_snapshot()));
}

static bool answer_pull(void *context, request *asked, sc_error *err)
{
    (void)err;
    const skeleton *self = context;
    /* Stored later, so that pulling needs no write and works on a full disk. */
    json_object_set(self->pulls, json_text(asked->body, "follower"), (json_t *)asked->body);
    return envelope_set_body(asked->reply, outbox_pull(self->shown.store, asked->body));
}

static void announce_events(void *context)
{
    skeleton *self = context;
    int64_t last = outbox_last(self->shown.store);
    sc_error err;
    if (!db_check(self->shown.store, &err))
        log_failure("store.failed", &err);
    else if (last != self->announced)
        bus_publish(self->shown.link, envelope_create(OUTBOX_WAKE, NULL));
    self->announced = last;
}

static void prune_events(void *context)
{
    const skeleton *self = context;
    db *store = self->shown.store;
    const char *name;
    json_t *pull;
    db_begin(store);
    json_object_foreach (self->pulls, name, pull)
        outbox_acknowledge(store, pull);
    outbox_prune(store, clock_utc() - EVENTS_KEPT_FOR);
    sc_error err;
    if (!db_commit(store, &err))
        log_failure("events.not_pruned", &err);
}

static void stop_on_signal(void *context)
{
    loop_stop(context);
}

static bool load_config(config *settings, const arguments *given, sc_error *err)
{
    if (given->config) {
        json_t *mistakes = json_array();
        bool ok = config_read(settings, given->config, mistakes) ||
                  error_set(err, ERROR_INVALID, NULL, "%s",
                            json_string_value(json_array_get(mistakes, 0)));
        json_decref(mistakes);
        return ok && state_folder_enter(given->state, err);
    }
    if (!state_folder_enter(given->state, err))
        return false;
    if (access(STATE_FOLDER_CONFIG, F_OK) != 0)
        return true;
    json_error_t cause;
    json_t *values = json_load_file(STATE_FOLDER_CONFIG, 0, &cause);
    bool ok = values ? config_set_all(settings, values, err)
                     : error_set(err, ERROR_INVALID, NULL, STATE_FOLDER_CONFIG ": %s", cause.text);
    json_decref(values);
    return ok;
}

static bool open_store(service *self, const service_spec *spec, sc_error *err)
{
    char *path = mem_printf("%s.db", spec->name);
    self->store = db_open(path, err);
    free(path);
    return self->store && db_migrate(self->store, spec->name, spec->migrations, err) &&
           outbox_open(self->store, err) && follower_open(self->store, err) &&
           alarm_open(self->store, err) && settings_open(self->store, self->settings, err);
}

static bool assemble(skeleton *whole, const service_spec *spec, sc_error *err)
{
    static const command EVERY_SERVICE[] = {{.type = SERVICE_STATUS, .handle = answer_status}, {0}};
    static const command WITH_STORE[] = {{.type = OUTBOX_PULL, .handle = answer_pull}, {0}};
    service *self = &whole->shown;
    if (spec->migrations && !open_store(self, spec, err))
        return false;
    self->server = commands_create(self->link, self->name, self->store, self->thread, err);
    if (!self->server || !bus_open_publisher(self->link, self->name, err))
        return false;
    commands_add(self->server, EVERY_SERVICE, whole);
    if (self->store) {
        commands_add(self->server, WITH_STORE, whole);
        loop_before_wait(self->events, announce_events, whole);
        loop_every(self->events, NS_PER_MINUTE, prune_events, whole);
    }
    return true;
}

/* Blocks the stopping signals, before any thread starts, and returns their descriptor. */
static int catch_signals(void)
{
    sigset_t stopping;
    sigemptyset(&stopping);
    sigaddset(&stopping, SIGINT);
    sigaddset(&stopping, SIGTERM);
    sigprocmask(SIG_BLOCK, &stopping, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* a file size limit is then an error from write, like a full disk */
    return signalfd(-1, &stopping, SFD_CLOEXEC | SFD_NONBLOCK);
}

static bool run(const service_spec *spec, config *settings, void *context, sc_error *err)
{
    int signals = catch_signals();
    clock_set_scale(config_text(settings, "clock.scale"),
                    config_int(settings, "clock.tai_minus_utc"));
    skeleton whole = {.shown = {.name = spec->name, .settings = settings, .events = loop_create()},
                      .started_at = clock_utc(),
                      .pulls = json_object()};
    service *self = &whole.shown;
    metrics_set("start_time_seconds", (double)whole.started_at / NS_PER_S);
    self->link = bus_create(self->events);
    self->thread = worker_create(self->events);
    loop_watch_fd(self->events, signals, stop_on_signal, self->events);

    bool assembled = assemble(&whole, spec, err), ok = assembled && spec->start(self, context, err);
    if (ok) {
        log_info("service.started", "{s:i, s:s}", "pid", (int)getpid(), "version",
                 SHORECAST_VERSION);
        loop_run(self->events);
    }

    worker_destroy(self->thread);
    bus_abandon_calls(self->link);
    if (assembled && spec->stop)
        spec->stop(context);
    for (size_t i = 0; i < whole.followed_count; i++)
        follower_destroy(whole.followed[i]);
    commands_destroy(self->server);
    bus_destroy(self->link);
    db_close(self->store);
    loop_destroy(self->events);
    json_decref(whole.pulls);
    close(signals);
    return ok;
}

static void print_usage(FILE *out, const service_spec *spec)
{
    fprintf(out,
            "Usage: shorecast-%s --state DIR [--config FILE]\n\n%s.\n"
            "`shorecast up` starts it with the other services. Without --config it uses the\n"
            "configuration that `shorecast up` last ran with in DIR, or else the defaults.\n\n"
            "Example:\n  shorecast-%s --state state --config deploy/station.ini\n",
            spec->name, spec->summary, spec->name);
}

int service_main(int argc, char **argv, const service_spec *spec, void *context)
{
    static const struct option OPTIONS[] = {{"state", required_argument, NULL, 's'},
                                            {"config", required_argument, NULL, 'c'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    arguments given = {0};
    int code;
    while ((code = getopt_long(argc, argv, "h", OPTIONS, NULL)) == 's' || code == 'c')
        *(code == 's' ? &given.state : &given.config) = optarg;
    if (code != -1 || !given.state || optind < argc) {
        print_usage(code == 'h' ? stdout : stderr, spec);
        return code == 'h' ? EXIT_SUCCESS : EXIT_USAGE;
    }

    mallopt(M_MMAP_THRESHOLD, LARGE_BLOCK);
    log_open(spec->name, "info");
    sc_error err;
    config *settings = config_create(spec->schema);
    bool ok = load_config(settings, &given, &err) && state_folder_claim(spec->name, &err);
    if (ok) {
        log_open(spec->name, config_text(settings, "log.level"));
        ok = run(spec, settings, context, &err);
        if (!ok)
            state_folder_put_failure(spec->name, &err);
        state_folder_release(spec->name);
    }
    if (ok)
        log_info("service.stopped", "{}");
    else
        log_failure("service.cannot_start", &err);
    config_destroy(settings);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
