#include "services/monitor/inbox.h"

#include "common/service/page.h"
#include "common/util/json.h"
#include "common/util/text.h"
#include "proto/bus/messages.h"

/* Returns the file's id. */
static int64_t keep(const service *owner, const navdat_delivery *file, const json_t *heard,
                    int64_t time)
{
    int64_t drop_at = time + config_duration(owner->settings, "monitor.keep");
    bool believed = file->outcome != NAVDAT_FILE_REJECTED;
    if (believed && file->header->valid_until && file->header->valid_until < drop_at)
        drop_at = file->header->valid_until;
    json_t *header = navdat_header_to_json(file->header);
    /* A later hearing may have had other keys: its verdict stands, but content is not given up. */
    int64_t id = db_number(
        owner->store,
        "INSERT INTO files (file_sha256, sha256, transmitter_id, header, first_heard_at,"
        " last_heard_at, times_heard, drop_at, outcome, signature, problem)"
        " VALUES (?1, ?2, ?3, ?4, ?5, ?5, 1, ?6, ?7, ?8, ?9) ON CONFLICT (file_sha256) DO UPDATE"
        " SET last_heard_at = max(last_heard_at, ?5), drop_at = ?6, times_heard = times_heard + 1,"
        " outcome = ?7, signature = ?8, problem = ?9, header = iif(sha256 IS NULL, ?4, header),"
        " sha256 = coalesce(sha256, ?2) RETURNING id",
        db_text(json_text(heard, "file_sha256")), db_text(json_text_or(heard, "sha256", NULL)),
        db_int(file->transmitter_id), db_json(header), db_int(time), db_int(drop_at),
        db_text(navdat_outcome_name(file->outcome)), db_text(json_text(heard, "signature")),
        db_text(file->problem));
    json_decref(header);
    size_t size = file->header->content_size;
    if (file->content &&
        db_run(owner->store, "INSERT OR IGNORE INTO file_bytes VALUES (?, zeroblob(?))", db_int(id),
               db_int(size)))
        db_write_bytes(owner->store, "file_bytes", id, file->content, size);
    return id;
}

static json_t *digest_json(const uint8_t digest[SHA256_BYTES])
{
    char hex[SHA256_HEX_SIZE];
    text_hex(digest, SHA256_BYTES, hex);
    return json_string(hex);
}

void inbox_take(const service *owner, const navdat_delivery *file, const inbox_hearing *hearing)
{
    log_event(file->problem ? LOG_LEVEL_WARNING : LOG_LEVEL_INFO, "file.heard",
              "{s:s, s:I, s:s*, s:s*}", "outcome", navdat_outcome_name(file->outcome),
              "transmitter_id", (json_int_t)file->transmitter_id, "name",
              file->header ? file->header->name : NULL, "cause", file->problem);
    if (!file->header)
        return;
    bool received = file->outcome == NAVDAT_FILE_RECEIVED;
    json_t *heard = json_pack(
        "{s:o, s:o, s:n, s:I, s:I, s:o, s:o, s:s, s:b}", "file_sha256",
        digest_json(file->file_sha256), "sha256",
        received ? digest_json(file->content_sha256) : json_null(), "monitor_file",
        "transmitter_id", (json_int_t)file->transmitter_id, "heard_at", (json_int_t)hearing->time,
        "snr_db", json_rounded(hearing->snr_db, 1), "mer_db", json_rounded(hearing->mer_db, 1),
        "signature", navdat_signature_name(file->signature), "encrypted", file->header->encrypted);
    db_begin(owner->store);
    if (received || file->problem)
        json_object_set_new(heard, "monitor_file",
                            json_integer(keep(owner, file, heard, hearing->time)));
    /* Ships throw these away. */
    if (file->outcome != NAVDAT_FILE_REJECTED && file->outcome != NAVDAT_FILE_EXPIRED)
        outbox_add(owner->store, clock_utc(), BUS_FILE_HEARD, json_incref(heard));
    json_decref(heard);
    sc_error err;
    if (!db_commit(owner->store, &err))
        log_failure("file.not_stored", &err);
    metrics_count("navdat_files_heard_total", 1);
}

void inbox_prune(db *store, int64_t now)
{
    db_run(store, "DELETE FROM files WHERE drop_at <= ?", db_int(now));
}

bool inbox_list(void *context, request *asked, sc_error *err)
{
    page wanted;
    if (!page_read(asked->body, &wanted, err))
        return false;
    json_t *rows = db_objects(
        ((service *)context)->store,
        "SELECT id AS cursor, id, header AS \":json\", sha256, file_sha256,"
        " transmitter_id, first_heard_at AS \"first_heard_at:time\","
        " last_heard_at AS \"last_heard_at:time\", times_heard,"
        " outcome, signature, problem FROM files WHERE id < ? ORDER BY id DESC LIMIT ? + 1",
        db_int(wanted.before), db_int(wanted.limit));
    return envelope_set_body(asked->reply, page_reply(wanted, "files", rows));
}

bool inbox_content(void *context, request *asked, sc_error *err)
{
    db *store = ((service *)context)->store;
    const char *text = json_text(asked->body, "id");
    int64_t id = 0;
    text_to_int(text, 1, INT64_MAX, &id);
    json_t *about = db_object(store,
                              "SELECT header ->> 'name' AS name, header ->> 'size' AS size, sha256,"
                              " header ->> 'content_type' AS content_type FROM files"
                              " WHERE id = ? AND outcome != 'rejected' AND sha256 IS NOT NULL",
                              db_int(id));
    if (!about)
        return error_set(err, ERROR_NOT_FOUND, "id",
                         "the monitor holds no file \"%s\"; it drops those that expire, and has no "
                         "content for one that it rejected or could not decrypt",
                         text);
    size_t size = (size_t)json_int(about, "size");
    db_read_bytes(store, "file_bytes", id, 0, envelope_attach(asked->reply, size), size);
    return envelope_set_body(asked->reply, about);
}
