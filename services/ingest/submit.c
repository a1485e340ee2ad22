#include "services/ingest/submit.h"

#include <string.h>

#include "common/util/json.h"
#include "proto/station/scopes.h"
#include "services/ingest/intake.h"
#include "services/ingest/revise.h"

static void *begin(void *context, request *asked, sc_error *err)
{
    intake *job = intake_begin(context, asked->body, asked->now, err);
    const terms *wanted = job ? intake_terms(job) : NULL;
    if (wanted && wanted->has_priority && !revise_may_rank(asked, wanted->priority, err)) {
        intake_destroy(job);
        return NULL;
    }
    /* A small archive may hold a large chart. */
    size_t size;
    const void *file = envelope_attachment(asked->message, &size);
    asked->slow = asked->slow || (size > 2 && memcmp(file, "PK", 2) == 0);
    return job;
}

static bool examine(void *job, const envelope *message, sc_error *err)
{
    size_t size;
    const void *file = envelope_attachment(message, &size);
    return intake_examine(job, file, size, err);
}

static void destroy(void *job)
{
    intake_destroy(job);
}

const command_preparation SUBMIT_PREPARATION = {begin, examine, destroy};

bool submit_handle(void *context, request *asked, sc_error *err)
{
    service *self = context;
    intake *job = asked->prepared;
    const json_t *actor = asked->message->actor;
    intake_origin origin = {.owner = asked->actor,
                            .needs_approval = config_flag(self->settings, "messages.approval"),
                            .may_end_any = scopes_allow(actor, SCOPE_OPERATE),
                            .max_priority = scopes_max_priority(actor),
                            .dry_run = intake_terms(job)->dry_run};
    json_t *outcome = intake_commit(self, job, &origin, asked->now);
    json_object_set_new(outcome, "dry_run", json_boolean(origin.dry_run));
    envelope_set_body(asked->reply, outcome);
    asked->changed_nothing = origin.dry_run;
    if (origin.dry_run || json_array_size(json_object_get(outcome, "messages")) ||
        json_array_size(json_object_get(outcome, "ended")) || !intake_refusal(job)->kind)
        return true;
    asked->keep_changes = true; /* the names that it cancels */
    const sc_error *first = intake_refusal(job);
    size_t others = intake_batch(job)->count - 1;
    return others ? error_set(err, first->kind, first->field,
                              "%s. Nor can any of the other %zu be taken; dry_run=yes says why",
                              first->text, others)
                  : error_set(err, first->kind, first->field, "%s", first->text);
}
