#include "services/mux/builder.h"

#include <string.h>

#include "common/service/settings.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/bus/messages.h"
#include "proto/bus/order.h"
#include "proto/station/station.h"
#include "services/mux/keys.h"
#include "services/mux/ledger.h"

#define FETCH_TIMEOUT (5 * NS_PER_S)

enum {
    SMALL_FILE = 256 << 10 /* built on the loop, in a few milliseconds */
};

/* One file being fetched and built. */
typedef struct {
    service *owner;
    bool large;
    int64_t number; /* 0 when idle */
    json_t *order;
    navdat_mode mode;
    navdat_header header;
    navdat_seal seal;
    envelope *content;
    navdat_file file;
    sc_error failure;
} build;

struct builder {
    build lanes[2];
};

static void start_next(build *job);

static void make_file(void *context)
{
    build *job = context;
    size_t size;
    const void *content = envelope_attachment(job->content, &size);
    char digest[SHA256_HEX_SIZE];
    sha256_hex(content, size, digest);
    if (strcmp(digest, json_text(job->order, "sha256")) != 0)
        error_fill(&job->failure, ERROR_INTERNAL, NULL,
                   "the stored content no longer matches the hash taken when it was submitted");
    else
        navdat_file_build_sealed(&job->header, content, size,
                                 (navdat_file_options){(uint16_t)job->number, job->mode, true},
                                 &job->seal, &job->file, &job->failure);
}

static void release(build *job)
{
    envelope_destroy(job->content);
    navdat_file_free(&job->file);
    json_decref(job->order);
    *job = (build){.owner = job->owner, .large = job->large};
}

static void store_file(void *context)
{
    build *job = context;
    db *store = job->owner->store;
    db_begin(store);
    if (job->failure.kind) {
        log_failure("file.not_built", &job->failure);
        ledger_fail(store, job->number, job->failure.text, clock_utc());
    } else if (keys_bind(store, job->number, &job->file)) {
        /* Otherwise a key was revoked during the build, and the file is built again. */
        ledger_store_file(store, job->number, &job->file);
    }
    release(job);
    sc_error err;
    if (db_commit(store, &err))
        start_next(job);
    else
        log_failure("file.not_stored", &err);
}

/* Makes the header and takes the present keys. False if the store failed, which may pass. */
static bool choose_keys(build *job)
{
    db *store = job->owner->store;
    sc_error err;
    db_begin(store);
    if (bus_order_navdat_header(job->order, (uint32_t)job->number, &job->header, &job->failure))
        keys_seal(store, &job->header, clock_utc(), &job->seal, &job->failure);
    if (db_commit(store, &err))
        return true;
    log_failure("keys.not_read", &err);
    return false;
}

static void content_arrived(void *context, const envelope *reply)
{
    build *job = context;
    job->failure = reply->error;
    if (reply->error.kind == ERROR_UNAVAILABLE || (!reply->error.kind && !choose_keys(job))) {
        release(job);
        return;
    }
    if (job->failure.kind) {
        store_file(job);
        return;
    }
    config *live = settings_load(job->owner->store, job->owner->settings);
    job->mode = navdat_plan_read(live).mode;
    config_destroy(live);
    job->content = envelope_create(reply->type, NULL);
    zmq_msg_copy(&job->content->attachment, (zmq_msg_t *)&reply->attachment);
    if (job->large) {
        worker_submit(job->owner->thread, make_file, store_file, job);
    } else {
        make_file(job);
        store_file(job);
    }
}

static void start_next(build *job)
{
    if (job->number)
        return;
    json_t *row = db_object(job->owner->store,
                            "SELECT number, terms AS \"terms:json\" FROM navdat_files"
                            " WHERE stage = 'unbuilt' AND (size > ?) = ?"
                            " ORDER BY priority, turn, due_at, number",
                            db_int(SMALL_FILE), db_int(job->large));
    if (!row)
        return;
    job->number = json_int(row, "number");
    job->order = json_incref(json_object_get(row, "terms"));
    json_decref(row);
    bus_call(job->owner->link, STATION_INGEST,
             envelope_create(BUS_MESSAGE_BROADCAST,
                             json_pack("{s:s}", "id", json_text(job->order, "message"))),
             FETCH_TIMEOUT, content_arrived, job);
}

builder *builder_create(service *owner)
{
    builder *self = mem_alloc(1, sizeof *self);
    for (size_t i = 0; i < COUNT_OF(self->lanes); i++)
        self->lanes[i] = (build){.owner = owner, .large = i};
    return self;
}

void builder_wake(builder *self)
{
    for (size_t i = 0; i < COUNT_OF(self->lanes); i++)
        start_next(&self->lanes[i]);
}

void builder_destroy(builder *self)
{
    free(self);
}
