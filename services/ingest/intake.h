/* How a file becomes messages, whether a person submits it or a feed brings it. There are three
 * steps, so that the slow one can run on the worker thread: begin, examine, commit. */
#pragma once

#include "common/service/service.h"
#include "services/ingest/terms.h"

/* When a message counts as one that its owner has already given. */
typedef enum {
    INTAKE_REPEATS_IDENTIFIED, /* it has an identity of its own, and is still live on those terms */
    INTAKE_REPEATS_LIVE,       /* any message, while the first is live */
    INTAKE_REPEATS_EVER,       /* any message, whatever became of the first */
} intake_repeats;

/* Who gives a file, and on what authority. */
typedef struct {
    const char *owner;  /* a user's or token's name, or "source:NAME" */
    const char *source; /* the source's name, or NULL */
    bool needs_approval;
    bool may_end_any; /* its cancellations and new editions reach other owners' messages too */
    msi_priority max_priority;
    intake_repeats repeats;
    bool dry_run;
    /* Optional: whether to take a message. If not, it gives the reason, a static clause. */
    bool (*accept)(void *context, const msi_message *message, const char **reason);
    void *context;
} intake_origin;

typedef struct intake intake;

/* Checks the parameters, which are those of BUS_MESSAGE_SUBMIT, all text, and keeps a reference to
 * them. `default_valid_for` is one more: it applies only where a message gives no end itself. */
intake *intake_begin(const service *self, const json_t *parameters, int64_t now, sc_error *err);

/* Reads the file, which must last until intake_destroy. It touches nothing but `job`. */
bool intake_examine(intake *job, const void *data, size_t size, sc_error *err);

/* What intake_examine found. */
const msi_batch *intake_batch(const intake *job);

/* Stores the messages and puts in force those that need no approval. Call it in a transaction. One
 * message that cannot be taken never costs the others. Returns {messages: [view], skipped: [{id,
 * cause, reason}], ended: [id], problems: [text]}. A repeat is among `messages`, as the first's
 * view with `duplicate` true. A cause is filtered, not_real, link_only, expired, outdated or
 * refused. */
json_t *intake_commit(service *self, intake *job, const intake_origin *origin, int64_t now);

/* Releases it; NULL is allowed. */
void intake_destroy(intake *job);

/* The checked parameters. */
const terms *intake_terms(const intake *job);

/* Why the first skipped message was skipped; its kind is ERROR_NONE if none was. */
const sc_error *intake_refusal(const intake *job);

/* Issues a text of the station's own, unread, as a message of `format` that needs no approval.
 * Takes `parameters`. Returns what intake_commit does; NULL, with the cause, if it is not taken. */
json_t *intake_announce(service *self, const char *format, const char *text, json_t *parameters,
                        const char *actor, int64_t now, sc_error *err);
