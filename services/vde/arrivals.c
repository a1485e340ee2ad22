#include "services/vde/arrivals.h"

#include <stdio.h>
#include <string.h>

#include "common/util/deflate.h"
#include "common/util/json.h"
#include "common/util/media_type.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/navdat/file.h"
#include "proto/vdes/asm/area_notice.h"
#include "proto/vdes/asm/weather.h"
#include "proto/vdes/ter/status.h"

enum {
    MESSAGE_FILE_FORMAT = 0xFF00,
    IDENTIFIER_BYTES = 2,
    FI_BITS = 6,
    MAX_TEXT_BYTES = 1024, /* shown in a list */
    ROW_BYTES = 512,       /* what an item is taken to cost beside its data */
};

typedef struct {
    const char *format;
    const uint8_t *data;
    size_t size;
    uint8_t *expanded;
    navdat_header header;
    sc_error problem;
    json_t *application;
} item;

static const char *const MIGRATIONS[] = {
    "CREATE TABLE inbox (id INTEGER PRIMARY KEY AUTOINCREMENT, bearer TEXT NOT NULL,"
    " source INTEGER NOT NULL, destination INTEGER NOT NULL, received_at INTEGER NOT NULL,"
    " cqi INTEGER NOT NULL, name TEXT NOT NULL, content_type TEXT NOT NULL, size INTEGER NOT NULL,"
    " sha256 TEXT NOT NULL, format TEXT NOT NULL, text TEXT, problem TEXT, application TEXT,"
    " tag INTEGER NOT NULL, bytes BLOB NOT NULL);"
    "CREATE INDEX inbox_by_time ON inbox (received_at, size)",
    NULL,
};

bool arrivals_open(db *store, sc_error *err)
{
    return db_migrate(store, "inbox", MIGRATIONS, err);
}

static bool open_message_file(item *self)
{
    navdat_header header;
    if (!navdat_file_verify(self->data + IDENTIFIER_BYTES, self->size - IDENTIFIER_BYTES, &header,
                            &self->problem))
        return false;
    if (header.encrypted)
        return error_set(&self->problem, ERROR_UNPROCESSABLE, NULL, "it is encrypted");
    const uint8_t *body = self->data + self->size - header.body_size;
    if (header.compressed) {
        self->expanded = mem_alloc(header.content_size + 1, 1);
        if (!deflate_expand(body, header.body_size, self->expanded, header.content_size))
            return error_set(&self->problem, ERROR_INVALID, NULL,
                             "the body does not expand to the size in the header");
    }
    self->format = "message_file";
    self->header = header;
    self->data = header.compressed ? self->expanded : body;
    self->size = header.compressed ? header.content_size : header.body_size;
    return true;
}

static void open_application(item *self, int identifier)
{
    json_t *decoded = NULL;
    if (identifier == ASM_AREA_NOTICE_ID)
        decoded = asm_area_notice_decode(self->data, 8 * self->size, &self->problem);
    else if (identifier == ASM_WEATHER_ID)
        decoded = asm_weather_decode(self->data, 8 * self->size, &self->problem);
    self->format = "asm";
    self->application = json_pack("{s:i, s:i, s:o?}", "dac", identifier >> FI_BITS, "fi",
                                  identifier % (1 << FI_BITS), "decoded", decoded);
}

static void name_item(item *self, const transfer_arrival *arrival)
{
    navdat_header *header = &self->header;
    media_type found = media_type_detect(self->data, self->size);
    text_make_printable(header->name);
    text_make_printable(header->content_type);
    if (!*header->name)
        snprintf(header->name, sizeof header->name, "%09u%s", arrival->source, found.extension);
    if (!*header->content_type)
        text_copy(header->content_type, sizeof header->content_type, found.name);
}

/* The content as a string, if it is a short text. */
static char *text_of(const item *self)
{
    if (self->application || self->size > MAX_TEXT_BYTES ||
        !text_is_utf8((const char *)self->data, self->size))
        return NULL;
    char *text = mem_copy(self->data, self->size);
    if (media_type_is_text(text, self->size))
        return text;
    free(text);
    return NULL;
}

void arrivals_add(db *store, const transfer_arrival *arrival)
{
    item self = {"raw", arrival->data, .size = arrival->size};
    int identifier = self.size >= IDENTIFIER_BYTES ? self.data[0] << 8 | self.data[1] : -1;
    if (arrival->bearer == BEARER_ASM && identifier >= 0)
        open_application(&self, identifier);
    else if (identifier == MESSAGE_FILE_FORMAT)
        open_message_file(&self);
    name_item(&self, arrival);
    char digest[SHA256_HEX_SIZE], *text = text_of(&self);
    sha256_hex(self.data, self.size, digest);
    int64_t id = db_number(
        store,
        "INSERT INTO inbox VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, zeroblob(?))"
        " RETURNING id",
        db_text(TRANSFER_BEARER_NAMES[arrival->bearer]), db_int(arrival->source),
        db_int(arrival->destination), db_int(arrival->time), db_int(arrival->cqi),
        db_text(self.header.name), db_text(self.header.content_type), db_int(self.size),
        db_text(digest), db_text(self.format), db_text(text),
        db_text(self.problem.kind ? self.problem.text : NULL), db_json(self.application),
        db_int(arrival->tag), db_int(self.size));
    if (self.size)
        db_write_bytes(store, "inbox", id, self.data, self.size);
    free(text);
    free(self.expanded);
    json_decref(self.application);
}

void arrivals_recall(db *store, int64_t time, vde_node *node)
{
    for (db_rows *rows = db_query(
             store,
             "SELECT source, tag FROM (SELECT id, source, tag FROM inbox"
             " WHERE received_at > ? AND tag ORDER BY received_at DESC LIMIT ?) ORDER BY id",
             db_int(time), db_int(VDE_MAX_HEARD));
         db_next(store, rows);)
        vde_node_remember(node, (uint32_t)db_column_int(rows, 0), (uint64_t)db_column_int(rows, 1));
}

json_t *arrivals_list(db *store, page wanted)
{
    return page_reply(
        wanted, "items",
        db_objects(store,
                   "SELECT i.id AS cursor, CAST(id AS TEXT) AS id, bearer,"
                   " printf('%09d', source) AS \"from\","
                   " iif(destination, printf('%09d', destination), NULL) AS \"to\","
                   " received_at AS \"received_at:time\", cqi, name, content_type, size, sha256,"
                   " format, text, problem, application AS \"application:json\" FROM inbox i"
                   " WHERE i.id < ? ORDER BY i.id DESC LIMIT ? + 1",
                   db_int(wanted.before), db_int(wanted.limit)));
}

bool arrivals_content(db *store, const char *id, envelope *reply, sc_error *err)
{
    int64_t row;
    json_t *facts =
        text_to_int(id, 1, INT64_MAX, &row)
            ? db_object(store, "SELECT name, content_type, sha256, size FROM inbox WHERE id = ?",
                        db_int(row))
            : NULL;
    if (!facts)
        return error_set(err, ERROR_NOT_FOUND, "id", "the inbox has no item \"%s\"", id);
    envelope_set_body(reply, facts);
    size_t size = (size_t)json_int(facts, "size");
    void *data = envelope_attach(reply, size);
    if (size)
        db_read_bytes(store, "inbox", row, 0, data, size);
    char digest[SHA256_HEX_SIZE];
    sha256_hex(data, size, digest);
    return db_check(store, err) &&
           (strcmp(digest, json_text(facts, "sha256")) == 0 ||
            error_set(err, ERROR_INTERNAL, NULL, "the stored copy of this item is damaged"));
}

void arrivals_prune(db *store, int64_t time, int64_t max_bytes)
{
    db_run(store,
           "DELETE FROM inbox WHERE id IN (SELECT id FROM inbox WHERE received_at < ? LIMIT 10000)",
           db_int(time));
    int64_t excess =
        db_number(store, "SELECT sum(size + ?) FROM inbox", db_int(ROW_BYTES)) - max_bytes;
    for (int64_t freed = 1; excess > 0 && freed; excess -= freed)
        freed = db_number(store,
                          "DELETE FROM inbox WHERE id = (SELECT min(id) FROM inbox)"
                          " RETURNING size + ?",
                          db_int(ROW_BYTES));
}
