#include "services/ingest/feeds/links.h"

#include <string.h>
#include <unistd.h>

#include "common/service/url.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "services/ingest/feeds/rules.h"

enum {
    AT_ONCE = 4,
    TIMEOUTS_ALLOWED = 2, /* links are started for this many of the source's time limits */
    TOO_MANY_REQUESTS = 429,
};

typedef struct {
    links *owner;
    const char *url; /* NULL while the slot is free */
    int body;
} slot;

struct links {
    source *from;
    take_outcome *outcome;
    loop_handler done;
    void *context;
    json_t *waiting; /* [{url}] */
    size_t next;
    int64_t deadline, retry_after;
    slot slots[AT_ONCE];
};

fetch_request links_request(const source *from, const char *url)
{
    return (fetch_request){.url = url,
                           .home = json_text(from->rules, "url"),
                           .hosts = json_object_get(from->rules, "allowed_hosts"),
                           .headers = json_object_get(from->rules, "headers"),
                           .ca_file = json_text(from->rules, "ca_file"),
                           .proxy = json_text(from->rules, "proxy"),
                           .timeout = rules_duration(from->rules, "timeout"),
                           .limit = READER_MAX_BYTES};
}

static void fingerprint(const msi_message *entry, char out[SHA256_HEX_SIZE])
{
    json_t *whole = msi_message_to_json(entry);
    char *text = json_compact(whole);
    sha256_hex(text, strlen(text), out);
    free(text);
    json_decref(whole);
}

/* An entry with content of its own loses nothing that calls for an alarm. */
static void refuse_link(source *from, const msi_message *entry, const char *url, const char *why,
                        take_outcome *outcome)
{
    char *shown = url ? url_redact(url) : mem_strdup(entry->subject ? entry->subject : "");
    char *reason = mem_printf("the link is not followed: %s; %s", why,
                              entry->text ? "the entry's own content is used"
                                          : "the entry has no content of its own");
    if (entry->text)
        source_note(from, shown, "link", reason);
    else
        take_refuse(from, shown, reason, outcome);
    free(reason);
    free(shown);
}

static bool record_one(source *from, const msi_message *entry, const char *base,
                       take_outcome *outcome)
{
    sc_error why = {.text = "its host is not among allowed_hosts"};
    char *url = url_resolve(base, entry->link, &why), print[SHA256_HEX_SIZE];
    fetch_request wanted = links_request(from, url);
    bool allowed = url && url_is_allowed(url, wanted.home, wanted.hosts);
    if (allowed) {
        fingerprint(entry, print);
        db_run(
            from->store,
            "INSERT INTO source_links (source, fingerprint, url, entry, issued, has_text)"
            " VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET listed = 1, url = excluded.url",
            db_int(from->seq), db_text(print), db_text(url), db_text(entry->id),
            db_int(entry->issued), db_int(entry->text != NULL));
    } else {
        refuse_link(from, entry, url, why.text, outcome);
    }
    free(url);
    return allowed;
}

void links_record(source *from, const reading *read, const char *base, bool *chosen,
                  take_outcome *outcome)
{
    db_value seq = db_int(from->seq);
    if (read->first == 0)
        db_run(from->store, "UPDATE source_links SET listed = 0 WHERE source = ?", seq);
    for (size_t i = read->first; i < read->end; i++) {
        const msi_message *entry = intake_batch(read->job)->messages[i];
        chosen[i - read->first] =
            !entry->link || (!record_one(from, entry, base, outcome) && entry->text);
    }
    if (read->is_last)
        db_run(from->store, "DELETE FROM source_links WHERE source = ? AND NOT listed", seq);
}

void links_choose_stand_ins(source *from, const reading *read, bool *chosen)
{
    for (size_t i = read->first; i < read->end; i++) {
        char print[SHA256_HEX_SIZE];
        fingerprint(intake_batch(read->job)->messages[i], print);
        chosen[i - read->first] = db_number(from->store,
                                            "SELECT has_text AND NOT fetched FROM source_links"
                                            " WHERE source = ? AND fingerprint = ?",
                                            db_int(from->seq), db_text(print));
    }
}

int64_t links_missing(const source *from, bool with_content)
{
    return db_number(from->store,
                     "SELECT count(*) FROM source_links"
                     " WHERE source = ? AND NOT fetched AND has_text = ?",
                     db_int(from->seq), db_int(with_content));
}

static void note_failure(const slot *one, const char *cause)
{
    source *from = one->owner->from;
    if (from->retired)
        return;
    char *shown = url_redact(one->url);
    char *reason = mem_printf("the link failed, and is tried again at the next poll: %s", cause);
    source_begin(from);
    source_note(from, shown, "link", reason);
    db_run(from->store, "UPDATE source_links SET tries = tries + 1 WHERE source = ? AND url = ?",
           db_int(from->seq), db_text(one->url));
    sc_error err;
    if (!source_commit(from, &err))
        log_failure("source.health_not_stored", &err);
    free(reason);
    free(shown);
}

static bool store_alert(const slot *one, const reading *read, sc_error *err)
{
    source *from = one->owner->from;
    source_begin(from);
    json_t *entries = db_objects(from->store,
                                 "UPDATE source_links SET fetched = ?"
                                 " WHERE source = ? AND url = ? RETURNING entry",
                                 db_int(read->is_last), db_int(from->seq), db_text(one->url));
    take_linked(from, read, read->first == 0 ? entries : NULL, one->owner->outcome);
    if (read->is_last)
        take_problems(from, read, one->owner->outcome);
    json_decref(entries);
    return source_commit(from, err);
}

static void advance(links *self);

static void free_slot(slot *one)
{
    if (one->body >= 0)
        close(one->body);
    one->url = NULL;
    advance(one->owner);
}

static bool is_alert(const reading *read)
{
    const msi_batch *batch = intake_batch(read->job);
    return batch->count && !read->is_web_page && !take_is_unstructured(read->job) &&
           (batch->messages[0]->text || !batch->messages[0]->link);
}

static bool examined(void *context, const reading *read)
{
    slot *one = context;
    sc_error err = read->error;
    if (!err.kind && !is_alert(read))
        error_fill(&err, ERROR_INVALID, NULL, "it does not lead to an alert in any known format");
    if (!err.kind && !one->owner->from->retired && store_alert(one, read, &err) && !read->is_last)
        return true;
    if (err.kind)
        note_failure(one, err.text);
    free_slot(one);
    return false;
}

static void fetched(void *context, const fetch_result *result)
{
    slot *one = context;
    links *self = one->owner;
    sc_error err = result->error;
    one->body = result->body;
    if (result->status == TOO_MANY_REQUESTS && result->retry_after > self->retry_after)
        self->retry_after = result->retry_after;
    intake *job = result->body < 0 ? NULL : take_begin(self->from, NULL, NULL, &err);
    if (job) {
        reader_examine(self->from->tools->examiner, job, one->body, result->size, examined, one);
        return;
    }
    note_failure(one, err.kind ? err.text : "the answer has no content");
    free_slot(one);
}

/* Fills the free slots; false if none is then in use. */
static bool fill_slots(links *self)
{
    bool may_start = !self->from->retired && !self->retry_after && clock_steady() < self->deadline;
    bool busy = false;
    for (slot *one = self->slots; one < self->slots + AT_ONCE; one++) {
        if (!one->url && may_start && self->next < json_array_size(self->waiting)) {
            *one = (slot){self, json_text(json_array_get(self->waiting, self->next++), "url"), -1};
            fetch_request wanted = links_request(self->from, one->url);
            fetcher_get(self->from->tools->web, &wanted, fetched, one);
        }
        busy = busy || one->url;
    }
    return busy;
}

static void advance(links *self)
{
    if (!fill_slots(self))
        self->done(self->context);
}

links *links_follow(source *from, take_outcome *outcome, loop_handler done, void *context)
{
    links *self = mem_alloc(1, sizeof *self);
    *self = (links){.from = from,
                    .outcome = outcome,
                    .done = done,
                    .context = context,
                    .deadline =
                        clock_steady() + TIMEOUTS_ALLOWED * rules_duration(from->rules, "timeout"),
                    .waiting = db_objects(from->store,
                                          "SELECT url FROM source_links"
                                          " WHERE source = ? AND NOT fetched"
                                          " GROUP BY url ORDER BY min(tries), min(issued)",
                                          db_int(from->seq))};
    if (fill_slots(self))
        return self;
    links_destroy(self);
    return NULL;
}

void links_abandon(links *self)
{
    for (slot *one = self->slots; one < self->slots + AT_ONCE; one++)
        if (fetcher_cancel(self->from->tools->web, one))
            one->url = NULL;
    advance(self);
}

int64_t links_destroy(links *self)
{
    int64_t retry_after = self->retry_after;
    json_decref(self->waiting);
    free(self);
    return retry_after;
}
