#include "services/ingest/submit.h"

#include <stdio.h>

#include "common/util/deflate.h"
#include "common/util/json.h"
#include "common/util/media_type.h"
#include "common/util/mem.h"
#include "common/util/secret.h"
#include "common/util/sha256.h"
#include "proto/station/navdat_plan.h"
#include "proto/station/station.h"
#include "services/ingest/airtime.h"
#include "services/ingest/deliveries.h"
#include "services/ingest/history.h"
#include "services/ingest/terms.h"
#include "services/ingest/views.h"

enum {
    ID_LENGTH = 14 /* 70 random bits */
};

json_t *submit_prepare(const envelope *message, sc_error *err)
{
    size_t size;
    const void *content = envelope_attachment(message, &size);
    if (size == 0) {
        error_fill(err, ERROR_INVALID, "body", "the body is empty; it must be the file to send");
        return NULL;
    }
    if (size > STATION_MAX_MESSAGE_BYTES) {
        error_fill(err, ERROR_TOO_LARGE, "body", "the file has %zu bytes; the limit is %d", size,
                   STATION_MAX_MESSAGE_BYTES);
        return NULL;
    }
    char digest[SHA256_HEX_SIZE];
    sha256_hex(content, size, digest);
    uint8_t *scratch = mem_resize(NULL, size, 1);
    size_t packed = deflate_compress(content, size, scratch, size - 1);
    free(scratch);
    media_type type = media_type_detect(content, size);
    return json_pack("{s:s, s:s, s:s, s:I}", "sha256", digest, "content_type", type.name,
                     "extension", type.extension, "packed_size",
                     (json_int_t)(packed ? packed : size));
}

static json_t *make_order(const request *asked, const terms *wanted, size_t size)
{
    char id[ID_LENGTH + 1], default_name[ID_LENGTH + 16];
    secret_text(id, sizeof id);
    snprintf(default_name, sizeof default_name, "%s%s", id,
             json_text(asked->prepared, "extension"));
    return json_pack(
        "{s:s, s:s, s:s, s:s, s:s, s:s, s:o, s:s, s:I, s:I, s:I, s:I}", "message", id, "bearer",
        NAVDAT_BEARER, "name", wanted->name[0] ? wanted->name : default_name, "content_type",
        json_text(asked->prepared, "content_type"), "subject", wanted->subject, "priority",
        msi_priority_name(wanted->priority), "address", msi_address_to_json(&wanted->address),
        "sha256", json_text(asked->prepared, "sha256"), "size", (json_int_t)size, "issued",
        (json_int_t)asked->now, "valid_until", (json_int_t)(asked->now + wanted->valid_for),
        "repeat_every", (json_int_t)wanted->repeat_every);
}

static void store_content(db *store, const char *digest, const void *content, size_t size)
{
    if (db_run(store, "INSERT OR IGNORE INTO contents (sha256, bytes) VALUES (?, zeroblob(?))",
               db_text(digest), db_int(size)))
        db_write_bytes(store, "contents", db_number(store, "SELECT last_insert_rowid()"), content,
                       size);
}

static int64_t store_message(db *store, const json_t *order, const char *actor)
{
    return db_number(
        store,
        "INSERT INTO messages (id, state, name, format, content_type, subject, priority, address,"
        " size, sha256, submitted_at, submitted_by, valid_until, repeat_every)"
        " VALUES (?1 ->> 'message', 'in_force', ?1 ->> 'name', 'file', ?1 ->> 'content_type',"
        " ?1 ->> 'subject', ?1 ->> 'priority', ?1 -> 'address', ?1 ->> 'size', ?1 ->> 'sha256',"
        " ?1 ->> 'issued', ?2, ?1 ->> 'valid_until', ?1 ->> 'repeat_every') RETURNING seq",
        db_json(order), db_text(actor));
}

bool submit_handle(void *context, request *asked, sc_error *err)
{
    const service *self = context;
    terms wanted;
    if (!terms_read(asked->body, self->settings, &wanted, err))
        return false;
    size_t size;
    const void *content = envelope_attachment(asked->message, &size);
    json_t *order = make_order(asked, &wanted, size);
    int64_t airtime;
    if (!airtime_admit(self, order, (size_t)json_int(asked->prepared, "packed_size"), &airtime,
                       err)) {
        json_decref(order);
        return false;
    }
    store_content(self->store, json_text(order, "sha256"), content, size);
    int64_t seq = store_message(self->store, order, asked->actor);
    history_add(self->store, (history_entry){seq, asked->now, "submitted", .actor = asked->actor});
    deliveries_order(self->store, seq, order, airtime, asked->now);
    metrics_count("messages_submitted_total", 1);
    return envelope_set_body(asked->reply,
                             json_pack("{s:[o]}", "messages", views_message(self->store, seq)));
}
