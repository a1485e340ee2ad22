#include "services/ingest/feeds/feeds.h"

#include "common/util/json.h"
#include "common/util/utc.h"
#include "services/ingest/feeds/folder.h"
#include "services/ingest/feeds/manage.h"
#include "services/ingest/feeds/web.h"

#define LONGEST_SLEEP (NS_PER_S / 2)

static feed_set running;

static bool is_web(const source *one)
{
    return json_object_get(one->rules, "url") != NULL;
}

static void retire(source *one)
{
    if (one->retired)
        return;
    one->retired = true;
    if (one->poll && is_web(one))
        web_abandon(one);
}

static bool is_at_work(const feed_set *self, const json_t *row)
{
    const source *each = self->first;
    while (each && !json_equal(json_object_get(each->rules, "name"), json_object_get(row, "name")))
        each = each->next;
    return each != NULL;
}

/* Keeps the counts that were not yet worth a write. */
static void dismiss(source *one)
{
    source_begin(one);
    source_commit(one, NULL);
    source_destroy(one);
}

/* A source under new rules starts only once its poll under the old ones has ended. */
static void follow_changes(feed_set *self)
{
    db *store = self->tools.host->store;
    self->stale = false;
    for (source **place = &self->first, *one; (one = *place);) {
        if (db_number(store, "SELECT revision FROM sources WHERE seq = ?", db_int(one->seq)) !=
            one->revision)
            retire(one);
        if (one->retired && !one->poll) {
            *place = one->next;
            dismiss(one);
        } else {
            self->stale = self->stale || one->retired;
            place = &one->next;
        }
    }
    json_t *rows = db_objects(store, "SELECT seq, name FROM sources");
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        source *added =
            is_at_work(self, row) ? NULL : source_load(&self->tools, json_int(row, "seq"));
        if (added) {
            added->next = self->first;
            self->first = added;
        }
    }
    json_decref(rows);
    sc_error err;
    if (!db_check(store, &err)) {
        log_failure("sources.not_read", &err);
        self->stale = true;
    }
}

static void schedule(void *context)
{
    feed_set *self = context;
    if (self->stale)
        follow_changes(self);
    int64_t now = clock_steady(), sleep = LONGEST_SLEEP;
    for (source *one = self->first; one; one = one->next) {
        if (one->retired || !json_flag(one->rules, "enabled"))
            continue;
        source_check_silence(one, clock_utc());
        if (one->poll)
            continue;
        if (one->asked || one->due <= now) {
            one->asked = false;
            (is_web(one) ? web_poll : folder_poll)(one);
        } else if (one->due - now < sleep) {
            sleep = one->due - now;
        }
    }
    loop_timer_set(self->tools.scheduler, sleep);
}

static void count_states(void *context)
{
    const feed_set *self = context;
    json_t *count, *counts = json_pack("{s:i, s:i, s:i, s:i, s:i}", "new", 0, "ok", 0, "silent", 0,
                                       "failing", 0, "disabled", 0);
    for (const source *one = self->first; one; one = one->next) {
        count = json_object_get(counts, source_state(one));
        json_integer_set(count, json_integer_value(count) + !one->retired);
    }
    const char *state;
    json_object_foreach (counts, state, count)
        metrics_set_by("feed_sources", "state", state, json_number_value(count));
    json_decref(counts);
}

bool feeds_start(service *host, sc_error *err)
{
    if (!source_open_tables(host->store, err) || !manage_open_inbox(host->store, err))
        return false;
    running =
        (feed_set){.tools = {.host = host,
                             .web = fetcher_create(host->events),
                             .examiner = reader_create(host->events),
                             .scheduler = loop_timer_create(host->events, schedule, &running)},
                   .stale = true};
    commands_add(host->server, MANAGE_COMMANDS, &running);
    schedule(&running);
    count_states(&running);
    loop_every(host->events, NS_PER_S, count_states, &running);
    return true;
}

void feeds_stop(void *context)
{
    (void)context;
    for (source *one = running.first; one; one = one->next)
        retire(one);
    /* A poll that the reader still holds hands its last step to the folder's thread. */
    reader_stop(running.tools.examiner);
    for (source *one; (one = running.first);) {
        running.first = one->next;
        worker_destroy(one->thread);
        one->thread = NULL;
        dismiss(one);
    }
    reader_destroy(running.tools.examiner);
    fetcher_destroy(running.tools.web);
    running = (feed_set){0};
}
