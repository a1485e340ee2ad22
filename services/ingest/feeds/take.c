#include "services/ingest/feeds/take.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/service/url.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "services/ingest/feeds/filter.h"
#include "services/ingest/feeds/rules.h"
#include "services/ingest/lifecycle.h"
#include "services/ingest/records.h"
#include "services/ingest/succession.h"

/* Ships may still hold a message that has ended, so news of it is wanted for this long. */
#define REMEMBERED_FOR (30 * NS_PER_DAY)
#define NOT_NOW "it is not part of this step"

enum {
    LABEL_SIZE = 256,
    REASONS_LIMIT = 32 << 10,
};

typedef struct {
    char text[LABEL_SIZE];
} label;

typedef struct {
    source *from;
    const reading *read;
    const bool *chosen;
    const intake_origin *origin;
} step;

static label owner_of(const source *from)
{
    label owner;
    snprintf(owner.text, sizeof owner.text, "source:%s", from->name);
    return owner;
}

/* File names come in any bytes at all. */
static void set_label(json_t *parameters, const char *key, const char *text)
{
    if (!text)
        return;
    label clean;
    text_copy(clean.text, sizeof clean.text, text);
    text_make_printable(clean.text);
    for (char *at = clean.text; (at = strpbrk(at, "/\\"));)
        *at = '_';
    json_object_set_new(parameters, key, json_string(clean.text));
}

intake *take_begin(const source *from, const char *name, const char *edition, sc_error *err)
{
    json_t *parameters = rules_parameters(from->rules);
    char *key = edition ? mem_printf("%s %s", from->name, edition) : NULL;
    set_label(parameters, "name", name);
    set_label(parameters, "edition", key);
    intake *job = intake_begin(from->tools->host, parameters, clock_utc(), err);
    json_decref(parameters);
    free(key);
    return job;
}

bool take_is_unstructured(const intake *job)
{
    const msi_batch *batch = intake_batch(job);
    return batch->count == 1 && (strcmp(batch->messages[0]->format, "file") == 0 ||
                                 strcmp(batch->messages[0]->format, "text") == 0);
}

static bool was_taken(const step *now, const char *name, int64_t ended_after)
{
    return name && db_number(now->from->store,
                             "SELECT 1 FROM names JOIN messages ON seq = message"
                             " WHERE names.name = ? AND (submitted_by = ? OR ?)"
                             " AND (ended_at IS NULL OR ended_at > ?)",
                             db_text(name), db_text(now->origin->owner),
                             db_int(now->origin->may_end_any), db_int(ended_after));
}

static bool is_named(const msi_message *message, const char *name)
{
    for (size_t i = 0; i < json_array_size(message->aliases); i++)
        if (strcasecmp(json_string_value(json_array_get(message->aliases, i)), name) == 0)
            return true;
    return message->id && strcasecmp(message->id, name) == 0;
}

/* Feeds list the newest first, so a cancellation may come ahead of what it cancels. */
static bool is_wanted_in_batch(const step *now, const char *name)
{
    const msi_batch *batch = intake_batch(now->read->job);
    const char *reason;
    for (size_t i = now->read->first; i < batch->count; i++)
        if (is_named(batch->messages[i], name) &&
            filter_passes(now->from->rules, batch->messages[i], &reason))
            return true;
    return false;
}

/* Whether a message cancels, updates or is a new edition of one that was taken. */
static bool follows_taken(const step *now, const msi_message *message)
{
    for (size_t i = 0; i < json_array_size(message->cancels); i++) {
        const char *name = json_string_value(json_array_get(message->cancels, i));
        if (was_taken(now, name, clock_utc() - REMEMBERED_FOR) || is_wanted_in_batch(now, name))
            return true;
    }
    char *edition = records_edition(intake_terms(now->read->job), message);
    bool replaces = edition && db_number(now->from->store,
                                         "SELECT 1 FROM messages WHERE edition = ?"
                                         " AND ended_at IS NULL AND (submitted_by = ? OR ?)",
                                         db_text(edition), db_text(now->origin->owner),
                                         db_int(now->origin->may_end_any));
    free(edition);
    return replaces || was_taken(now, message->id, INT64_MAX);
}

static bool is_chosen(const step *now, const msi_message *message)
{
    msi_message *const *messages = intake_batch(now->read->job)->messages;
    for (size_t i = now->read->first; i < now->read->end; i++)
        if (messages[i] == message)
            return !now->chosen || now->chosen[i - now->read->first];
    return false;
}

static bool accept_message(void *context, const msi_message *message, const char **reason)
{
    const step *now = context;
    if (!is_chosen(now, message)) {
        *reason = NOT_NOW;
        return false;
    }
    if (filter_passes(now->from->rules, message, reason) || follows_taken(now, message))
        return true;
    /* What a filtered message cancels is not in force here, but may yet arrive late. */
    succession_cancel_for(now->from->store, message, now->origin->owner, false, NULL, clock_utc());
    return false;
}

static void account(source *from, const char *entry, const char *cause, const char *reason,
                    take_outcome *outcome)
{
    bool refused = strcmp(cause, "refused") == 0, filtered = strcmp(cause, "filtered") == 0;
    bool is_address =
        strncasecmp(entry, "http://", 7) == 0 || strncasecmp(entry, "https://", 8) == 0;
    char *shown = is_address ? url_redact(entry) : mem_strdup(entry);
    char *line = mem_printf("%s%s%s", shown, shown[0] ? ": " : "", reason);
    text_make_printable(line);
    source_note(from, shown, cause, reason);
    source_count(from, refused ? "refused" : "skipped", 1);
    if (refused && !outcome->refused)
        text_copy(outcome->refusal, sizeof outcome->refusal, line);
    if (!filtered && outcome->reasons.size < REASONS_LIMIT)
        buffer_printf(&outcome->reasons, "%s\n", line);
    ++*(refused ? &outcome->refused : filtered ? &outcome->filtered : &outcome->unfit);
    free(line);
    free(shown);
}

void take_refuse(source *from, const char *entry, const char *reason, take_outcome *outcome)
{
    account(from, entry, "refused", reason, outcome);
}

void take_problems(source *from, const reading *read, take_outcome *outcome)
{
    const json_t *problems = intake_batch(read->job)->problems;
    for (size_t i = 0; i < json_array_size(problems); i++)
        take_refuse(from, "", json_string_value(json_array_get(problems, i)), outcome);
}

/* Intake skips these without asking, in whichever slice they are; here each counts once. */
static void account_unasked(const step *now, take_outcome *outcome)
{
    for (size_t i = now->read->first; i < now->read->end; i++) {
        const msi_message *message = intake_batch(now->read->job)->messages[i];
        const char *id = message->id ? message->id : "";
        if (!is_chosen(now, message))
            continue;
        if (message->not_real) {
            char *reason = mem_printf("it is not to be broadcast as real: %s", message->not_real);
            account(now->from, id, "not_real", reason, outcome);
            free(reason);
        } else if (message->link && !message->text) {
            take_refuse(now->from, id, "it is only a link, and only a polled index's are followed",
                        outcome);
        }
    }
}

static void account_result(source *from, const json_t *result, take_outcome *outcome)
{
    static const char *const UNASKED[] = {"not_real", "link_only"};
    size_t index, news = json_array_size(json_object_get(result, "ended"));
    const json_t *each;
    outcome->taken += news + json_array_size(json_object_get(result, "messages"));
    json_array_foreach (json_object_get(result, "messages"), index, each) {
        source_count(from, json_flag(each, "duplicate") ? "repeats" : "messages", 1);
        news += !json_flag(each, "duplicate");
    }
    if (news)
        json_object_set_new(from->health, "last_message", json_integer(clock_utc()));
    json_array_foreach (json_object_get(result, "skipped"), index, each)
        if (text_index(json_text(each, "cause"), UNASKED, COUNT_OF(UNASKED)) < 0 &&
            strcmp(json_text(each, "reason"), NOT_NOW) != 0)
            account(from, json_text(each, "id"), json_text(each, "cause"),
                    json_text(each, "reason"), outcome);
}

static json_t *commit(step now, intake_repeats repeats, take_outcome *outcome)
{
    const json_t *rules = now.from->rules;
    label owner = owner_of(now.from);
    now.origin = &(intake_origin){.owner = owner.text,
                                  .source = now.from->name,
                                  .needs_approval = !json_flag(rules, "auto_approve"),
                                  .may_end_any = json_flag(rules, "cancels_any"),
                                  .max_priority = rules_max_priority(rules),
                                  .repeats = repeats,
                                  .accept = accept_message,
                                  .context = &now};
    account_unasked(&now, outcome);
    return intake_commit(now.from->tools->host, now.read->job, now.origin, clock_utc());
}

void take_messages(source *from, const reading *read, intake_repeats repeats, const bool *chosen,
                   take_outcome *outcome)
{
    json_t *result = commit((step){from, read, chosen, NULL}, repeats, outcome);
    account_result(from, result, outcome);
    json_decref(result);
}

/* Ends the summaries taken from an entry, and returns how many. One that a person approved stays
 * in force until the whole alert is approved, which then cancels it. */
static size_t end_summaries(source *from, const char *entry, msi_message *whole)
{
    label owner = owner_of(from);
    json_t *rows = db_objects(from->store,
                              "SELECT seq, state FROM names JOIN messages ON seq = names.message"
                              " JOIN readings ON seq = readings.message WHERE names.name = ?"
                              " AND submitted_by = ? AND ended_at IS NULL"
                              " AND model ->> '$.details.summary'",
                              db_text(entry), db_text(owner.text));
    size_t index, ended = 0;
    const json_t *row;
    json_array_foreach (rows, index, row) {
        if (json_flag(from->rules, "auto_approve") ||
            strcmp(json_text(row, "state"), "draft") == 0) {
            lifecycle_end(from->store, json_int(row, "seq"), owner.text,
                          "replaced by the whole alert", clock_utc());
            ended++;
        } else if (!is_named(whole, entry)) {
            msi_names_add(whole->cancels, entry);
        }
    }
    json_decref(rows);
    return ended;
}

void take_linked(source *from, const reading *read, const json_t *entries, take_outcome *outcome)
{
    size_t ended = 0, index;
    const json_t *each;
    db_begin(from->store);
    json_array_foreach (entries, index, each)
        ended += end_summaries(from, json_text(each, "entry"),
                               intake_batch(read->job)->messages[read->first]);
    /* The summary may itself have replaced this very alert, which must then come back. */
    json_t *result = commit((step){from, read, NULL, NULL},
                            ended ? INTAKE_REPEATS_LIVE : INTAKE_REPEATS_EVER, outcome);
    size_t refused = outcome->refused;
    account_result(from, result, outcome);
    if (ended && outcome->refused > refused &&
        !json_array_size(json_object_get(result, "messages")))
        db_rollback(from->store); /* the summary is better than nothing */
    else
        db_commit(from->store, NULL); /* a failure shows at the outer commit */
    json_decref(result);
}
