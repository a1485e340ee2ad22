/* fetch -> examine and store -> follow links -> store the entries whose links failed -> remember.
 *
 * The body waits on the disk while its links are followed, and is remembered only at the very end:
 * a poll that is cut short is done again in full, and intake knows the repeats. */
#include "services/ingest/feeds/web.h"

#include <string.h>
#include <unistd.h>

#include "common/service/url.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "services/ingest/feeds/links.h"

typedef struct {
    source *from;
    /* {etag, last_modified, digest, structured, refusal, revision} */
    json_t *known, *found; /* of the last body, and of this one unless it is the same */
    int body;
    size_t size;
    char *url; /* after redirects */
    links *following;
    take_outcome outcome;
    sc_error failure;
    int64_t retry_after;
} poll;

/* Under changed rules the same body may give other messages. */
static bool is_known_still_good(const poll *self)
{
    return json_int(self->known, "revision") == self->from->revision;
}

static void end(poll *self)
{
    source_end_poll(self->from, &self->failure, self->retry_after);
    if (self->body >= 0)
        close(self->body);
    json_decref(self->known);
    json_decref(self->found);
    buffer_free(&self->outcome.reasons);
    free(self->url);
    free(self);
}

static void remember(poll *self)
{
    source *from = self->from;
    json_t *body = json_deep_copy(self->found ? self->found : self->known);
    if (self->outcome.refused)
        json_object_set_new(body, "refusal", json_string(self->outcome.refusal));
    const char *refusal = json_text(body, "refusal");
    if (!refusal[0] && links_missing(from, false))
        refusal = "an alert that its index links to cannot be fetched";
    source_begin(from);
    db_run(from->store, "UPDATE sources SET last_body = ? WHERE seq = ?", db_json(body),
           db_int(from->seq));
    source_set_refusing(from, refusal);
    source_commit(from, &self->failure);
    json_decref(body);
    end(self);
}

static bool is_over(poll *self, const sc_error *failure)
{
    if (!failure->kind && !self->from->retired)
        return false;
    self->failure = *failure;
    end(self);
    return true;
}

/* A script's name says nothing of what it serves, and is no name for a file on board. */
static bool is_file_name(const char *name)
{
    static const char *const SCRIPTS[] = {"php", "asp",  "aspx", "jsp", "cgi", "pl",
                                          "do",  "atom", "rss",  "xml", "cap", "gml"};
    const char *dot = strrchr(name, '.');
    return dot && dot != name && dot[1] && text_index(dot + 1, SCRIPTS, COUNT_OF(SCRIPTS)) < 0;
}

static void examine(poll *self, reading_handler then)
{
    char *name = url_file_name(json_text(self->from->rules, "url"));
    intake *job =
        take_begin(self->from, is_file_name(name) ? name : NULL, "address", &self->failure);
    free(name);
    if (job)
        reader_examine(self->from->tools->examiner, job, self->body, self->size, then, self);
    else
        end(self);
}

static bool store_stand_ins(void *context, const reading *read)
{
    poll *self = context;
    if (is_over(self, &read->error))
        return false;
    bool chosen[READER_SLICE];
    source_begin(self->from);
    links_choose_stand_ins(self->from, read, chosen);
    take_messages(self->from, read, INTAKE_REPEATS_EVER, chosen, &self->outcome);
    if (!source_commit(self->from, &self->failure))
        end(self);
    else if (read->is_last)
        remember(self);
    else
        return true;
    return false;
}

static void followed(void *context)
{
    poll *self = context;
    if (self->following)
        self->retry_after = links_destroy(self->following);
    self->following = NULL;
    if (self->from->retired)
        end(self);
    else if (self->body >= 0 && links_missing(self->from, true))
        examine(self, store_stand_ins);
    else
        remember(self);
}

static void follow(poll *self)
{
    self->following = links_follow(self->from, &self->outcome, followed, self);
    if (!self->following)
        followed(self);
}

/* Servers and proxies in trouble answer 200 with an apology, which must not go on the air. */
static bool check_kind(const poll *self, const reading *read, sc_error *err)
{
    if (json_object_get(self->from->rules, "format"))
        return true;
    if (read->is_web_page)
        return error_set(err, ERROR_INVALID, NULL,
                         "the answer is a web page; to send it as it is, set format to file");
    return !is_known_still_good(self) || !json_flag(self->known, "structured") ||
           !take_is_unstructured(read->job) ||
           error_set(err, ERROR_INVALID, NULL,
                     "the answer is in no known format, unlike the one before");
}

static bool store(poll *self, const reading *read, bool changed)
{
    const msi_batch *batch = intake_batch(read->job);
    const msi_message *first = batch->count ? batch->messages[0] : NULL;
    /* A nameless file may come back to an earlier state, and is then the new edition again. */
    bool nameless = batch->count == 1 && !first->id && !first->link && !first->issued;
    /* Warnings as text may well give way to a plain "none in force". */
    bool textual = first && first->text && !first->rendered && !first->link;
    json_object_set_new(self->found, "structured",
                        json_boolean(!textual && !take_is_unstructured(read->job)));
    bool chosen[READER_SLICE];
    source_begin(self->from);
    links_record(self->from, read, self->url, chosen, &self->outcome);
    take_messages(self->from, read, nameless && changed ? INTAKE_REPEATS_LIVE : INTAKE_REPEATS_EVER,
                  chosen, &self->outcome);
    if (read->is_last)
        take_problems(self->from, read, &self->outcome);
    return source_commit(self->from, &self->failure);
}

static bool examined(void *context, const reading *read)
{
    poll *self = context;
    if (is_over(self, &read->error))
        return false;
    bool changed = strcmp(read->digest, json_text(self->known, "digest")) != 0;
    json_object_set_new(self->found, "digest", json_string(read->digest));
    if (!changed && is_known_still_good(self)) {
        json_object_update_missing(self->found, self->known);
        close(self->body);
        self->body = -1;
    } else if (!check_kind(self, read, &self->failure) || !store(self, read, changed)) {
        end(self);
        return false;
    } else if (!read->is_last) {
        return true;
    }
    follow(self);
    return false;
}

static void fetched(void *context, const fetch_result *result)
{
    poll *self = context;
    self->body = result->body;
    if (result->error.kind)
        self->retry_after = result->retry_after;
    if (is_over(self, &result->error))
        return;
    if (result->body < 0) {
        follow(self);
        return;
    }
    self->size = result->size;
    self->url = mem_strdup(result->url);
    self->found = json_pack("{s:s, s:s, s:I}", "etag", result->etag, "last_modified",
                            result->last_modified, "revision", (json_int_t)self->from->revision);
    examine(self, examined);
}

void web_poll(source *from)
{
    poll *self = from->poll = mem_alloc(1, sizeof *self);
    *self = (poll){.from = from,
                   .body = -1,
                   .known = db_object(from->store,
                                      "SELECT coalesce(last_body, '{}') AS \":json\" FROM sources"
                                      " WHERE seq = ?",
                                      db_int(from->seq))};
    fetch_request wanted = links_request(from, json_text(from->rules, "url"));
    if (is_known_still_good(self)) {
        wanted.etag = json_text(self->known, "etag");
        wanted.last_modified = json_text(self->known, "last_modified");
    }
    fetcher_get(from->tools->web, &wanted, fetched, self);
}

void web_abandon(source *from)
{
    poll *self = from->poll;
    if (self->following)
        links_abandon(self->following);
    else if (fetcher_cancel(from->tools->web, self))
        end(self);
}
