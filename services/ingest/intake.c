#include <ctype.h>
#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "proto/station/station.h"
#include "services/ingest/bearers.h"
#include "services/ingest/intake_job.h"
#include "services/ingest/series.h"

intake *intake_begin(const service *self, const json_t *parameters, int64_t now, sc_error *err)
{
    terms wanted;
    if (!terms_read(parameters, now, &wanted, err) ||
        (wanted.series[0] && !series_check(self->store, wanted.series, "series", err)))
        return NULL;
    if (wanted.max_airtime)
        wanted.reading.chart_budget = bearers_budget(self, wanted.max_airtime, now);
    intake *job = mem_alloc(1, sizeof *job);
    *job = (intake){.parameters = json_incref((json_t *)parameters), .wanted = wanted};
    return job;
}

/* A file that is one message in plain text, or no text at all, goes out byte for byte. */
static bool goes_as_it_came(const intake *job, const msi_message *message)
{
    return !message->text || !message->text[0] ||
           (!message->rendered && job->batch.count == 1 && !job->batch.problems &&
            strcmp(job->file.type.name, "text/plain") == 0);
}

/* Saving a text again, with other line ends, spacing or case, does not make it another message. */
static void find_identity(const msi_message *message, intake_item *item)
{
    buffer key = {0};
    buffer_printf(&key, "%s %s ", message->format, message->id ? message->id : "");
    if (!message->text || !message->id)
        buffer_printf(&key, "%s", item->air.sha256);
    for (const char *at = message->id ? message->text : NULL; at && *at; at++)
        if (!isspace((unsigned char)*at))
            buffer_append(&key, &(char){(char)toupper((unsigned char)*at)}, 1);
    if (message->rendered) { /* its text need not tell everything */
        json_t *rest = json_pack("[O?, O, I]", message->geometry, message->cancels,
                                 (json_int_t)message->valid_until);
        char *dumped = json_compact(rest);
        buffer_printf(&key, "%s", dumped);
        free(dumped);
        json_decref(rest);
    }
    sha256_hex(key.data, key.size, item->identity);
    buffer_free(&key);
}

/* Keeps only the start of a long text that goes out as the file itself. */
static void shorten_text(msi_message *message)
{
    size_t size = CONTENT_TEXT_LIMIT;
    if (!message->text || strnlen(message->text, size + 1) <= size)
        return;
    while ((message->text[size] & 0xC0) == 0x80)
        size--;
    char *start = mem_copy(message->text, size);
    free(message->text);
    message->text = start;
    json_object_set_new(message->details, "text_shortened", json_true());
}

static void describe_items(intake *job, const void *data, size_t size)
{
    job->file = content_describe(data, size, false);
    job->items = mem_alloc(job->batch.count + 1, sizeof *job->items);
    for (size_t i = 0; i < job->batch.count; i++) {
        msi_message *message = job->batch.messages[i];
        content *air = &job->items[i].air;
        if (message->replacement.size) {
            *air = content_describe(message->replacement.data, message->replacement.size, true);
        } else if (!goes_as_it_came(job, message)) {
            *air = content_describe(message->text, strlen(message->text), true);
        } else if (!message->link) {
            shorten_text(message);
            *air = content_describe(data, size, true);
        }
        find_identity(message, &job->items[i]);
    }
}

bool intake_examine(intake *job, const void *data, size_t size, sc_error *err)
{
    if (size == 0)
        return error_set(err, ERROR_INVALID, "body",
                         "the body is empty; it must be the file to send");
    if (size > STATION_MAX_MESSAGE_BYTES)
        return error_set(err, ERROR_TOO_LARGE, "body", "the file has %zu bytes; the limit is %d",
                         size, STATION_MAX_MESSAGE_BYTES);
    if (!msi_parse(data, size, &job->wanted.reading, &job->batch, err))
        return error_set(err, err->kind, err->field[0] ? err->field : "body", "%s", err->text);
    describe_items(job, data, size);
    return true;
}

const msi_batch *intake_batch(const intake *job)
{
    return &job->batch;
}

const terms *intake_terms(const intake *job)
{
    return &job->wanted;
}

const sc_error *intake_refusal(const intake *job)
{
    return &job->refusal;
}

void intake_destroy(intake *job)
{
    if (!job)
        return;
    msi_batch_free(&job->batch);
    json_decref(job->parameters);
    free(job->items);
    free(job);
}

json_t *intake_announce(service *self, const char *format, const char *text, json_t *parameters,
                        const char *actor, int64_t now, sc_error *err)
{
    intake *job = intake_begin(self, parameters, now, err);
    json_decref(parameters);
    msi_message *message = job ? msi_batch_add(&job->batch, format, err) : NULL;
    json_t *outcome = NULL;
    if (message) {
        message->text = mem_strdup(text);
        describe_items(job, text, strlen(text));
        outcome = intake_commit(self, job, &(intake_origin){actor, .may_end_any = true}, now);
    }
    if (outcome && job->refusal.kind) {
        *err = job->refusal;
        json_decref(outcome);
        outcome = NULL;
    }
    intake_destroy(job);
    return outcome;
}
