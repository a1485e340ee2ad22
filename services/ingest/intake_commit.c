#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "services/ingest/deliveries.h"
#include "services/ingest/history.h"
#include "services/ingest/lifecycle.h"
#include "services/ingest/records.h"
#include "services/ingest/succession.h"
#include "services/ingest/views.h"

/* One message on its way in. */
typedef struct {
    service *self;
    intake *job;
    const intake_origin *origin;
    int64_t now;
    size_t index;
    msi_message *message;
    json_t *ended;
    const char *cause; /* if it is skipped */
    sc_error why;
} entry;

#define skip(in, name, ...) \
    ((in)->cause = (name), error_set(&(in)->why, ERROR_UNPROCESSABLE, __VA_ARGS__))

static bool is_wanted(entry *in)
{
    const msi_message *message = in->message;
    const char *reason = "the source's rules leave it out";
    if (message->not_real)
        return skip(in, "not_real", "body", "it is not to be broadcast as real: %s",
                    message->not_real);
    if (!in->job->items[in->index].air.size)
        return skip(in, "link_only", "body",
                    "the entry only links to a message, at %s; a source can follow such links",
                    message->link);
    return !in->origin->accept || in->origin->accept(in->origin->context, message, &reason) ||
           skip(in, "filtered", "body", "%s", reason);
}

/* The seq of the message that this one repeats, or 0. */
static int64_t find_first(const entry *in)
{
    static const char *const IDENTIFIED[] = {"cap", "s124", "navarea", "navtex"};
    intake_repeats repeats = in->origin->repeats;
    if (repeats == INTAKE_REPEATS_IDENTIFIED &&
        (!in->message->id || text_index(in->message->format, IDENTIFIED, COUNT_OF(IDENTIFIED)) < 0))
        return 0;
    char parameters[SHA256_HEX_SIZE];
    records_hash_parameters(in->job->parameters, parameters);
    return db_number(in->self->store,
                     "SELECT seq FROM messages WHERE identity = ? AND submitted_by = ?"
                     " AND (ended_at IS NULL OR ?) AND (parameters = ? OR ?) ORDER BY seq DESC",
                     db_text(in->job->items[in->index].identity), db_text(in->origin->owner),
                     db_int(repeats == INTAKE_REPEATS_EVER), db_text(parameters),
                     db_int(repeats != INTAKE_REPEATS_IDENTIFIED));
}

/* A message that comes too late to be sent still ends those that it cancels. */
static void cancel_all_the_same(const entry *in)
{
    if (!in->job->wanted.draft && !in->job->wanted.address.count)
        succession_cancel_for(in->self->store, in->message, in->origin->owner,
                              in->origin->may_end_any, in->ended, in->now);
}

static bool skip_expired(entry *in, int64_t valid_until)
{
    if (!in->origin->needs_approval)
        cancel_all_the_same(in);
    return skip(
        in, "expired", "valid_for",
        "its own validity ends at %s, which is past; to send it all the same, give valid_for",
        utc_format(valid_until).text);
}

static bool check_airtime(entry *in, int64_t seq)
{
    int64_t longest, limit = in->job->wanted.max_airtime;
    if (!deliveries_settle(in->self, seq, in->now, &longest, &in->why))
        return false;
    return !limit || longest <= limit ||
           skip(in, "refused", "max_airtime", "one sending takes %s, and max_airtime is %s",
                utc_format_duration(longest).text, utc_format_duration(limit).text);
}

/* Stores the message, and returns its seq; or stores nothing, and returns 0. */
static int64_t store_new(entry *in, const json_t *settled)
{
    db *store = in->self->store;
    bool distress =
        strcmp(json_text(settled, "priority"), "distress") == 0 && !json_int(settled, "starts_at");
    bool held = in->job->wanted.draft || (in->origin->needs_approval && !distress);
    db_begin(store);
    int64_t seq = records_add(store, in->job, in->index, settled, in->origin, in->now);
    json_t *detail = json_pack("{s:s, s:s, s:b}", "sha256", in->job->file.sha256, "priority",
                               json_text(settled, "priority"), "draft", held);
    history_add(store,
                (history_entry){seq, in->now, "submitted", in->origin->owner, .detail = detail});
    json_decref(detail);
    in->cause = "outdated";
    bool ok = succession_check(store, seq, &in->why);
    in->cause = ok ? "refused" : in->cause;
    if (ok && check_airtime(in, seq) &&
        (held || lifecycle_approve(in->self, seq, NULL, in->ended, in->now, &in->why))) {
        db_commit(store, NULL); /* a failure shows at the outer commit */
        return seq;
    }
    db_rollback(store);
    if (!ok)
        cancel_all_the_same(in);
    return 0;
}

static int64_t admit(entry *in)
{
    const terms *wanted = &in->job->wanted;
    in->cause = "refused";
    json_t *settled = terms_settle(wanted, in->self->settings, in->origin->max_priority,
                                   in->message, in->now, &in->why);
    if (!settled)
        return 0;
    int64_t valid_until = json_int(settled, "valid_until"), seq = 0;
    if (valid_until <= in->now)
        skip_expired(in, valid_until);
    else
        seq = store_new(in, settled);
    json_decref(settled);
    return seq;
}

static void take(entry *in, json_t *outcome)
{
    bool wanted = is_wanted(in), rehearsal = in->origin->dry_run;
    int64_t first = wanted ? find_first(in) : 0, seq = first || !wanted ? first : admit(in);
    if (seq) {
        json_t *view = rehearsal ? views_rehearsal(in->self, seq, in->now)
                                 : views_message(in->self->store, seq);
        json_object_set_new(view, "duplicate", json_boolean(first));
        if (rehearsal && !first)
            json_object_set_new(view, "id", json_null());
        json_array_append_new(json_object_get(outcome, "messages"), view);
        metrics_count("messages_submitted_total", !first && !rehearsal);
        return;
    }
    const char *id = in->message->id;
    if (!in->job->refusal.kind)
        error_fill(&in->job->refusal, in->why.kind, in->why.field, "%s%s%s", id ? id : "",
                   id ? ": " : "", in->why.text);
    json_array_append_new(json_object_get(outcome, "skipped"),
                          json_pack("{s:s?, s:s, s:s, s:o*}", "id", id, "cause", in->cause,
                                    "reason", in->why.text, "parsed",
                                    rehearsal ? msi_message_to_json(in->message) : NULL));
}

json_t *intake_commit(service *self, intake *job, const intake_origin *origin, int64_t now)
{
    json_t *problems = job->batch.problems;
    json_t *outcome = json_pack("{s:[], s:[], s:[], s:o}", "messages", "skipped", "ended",
                                "problems", problems ? json_incref(problems) : json_array());
    db_begin(self->store);
    for (size_t i = 0; i < job->batch.count; i++)
        take(&(entry){self, job, origin, now, i, job->batch.messages[i],
                      .ended = json_object_get(outcome, "ended")},
             outcome);
    if (origin->dry_run)
        db_rollback(self->store);
    else
        db_commit(self->store, NULL); /* a failure shows at the outer commit */
    return outcome;
}
