#include "services/ingest/records.h"

#include <string.h>

#include "common/util/charset.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/secret.h"
#include "common/util/text.h"
#include "services/ingest/succession.h"

enum {
    ID_LENGTH = 14, /* 70 random bits */
    STEM_SIZE = 240,
    SKETCH_POINTS = 120,
};

void records_hash_parameters(const json_t *parameters, char hex[SHA256_HEX_SIZE])
{
    json_t *copy = json_copy((json_t *)parameters);
    json_object_del(copy, "name");
    json_object_del(copy, "dry_run");
    char *text = json_dumps(copy, JSON_COMPACT | JSON_SORT_KEYS);
    sha256_hex(text, strlen(text), hex);
    free(text);
    json_decref(copy);
}

char *records_edition(const terms *wanted, const msi_message *message)
{
    if (message->edition)
        return mem_strdup(message->edition);
    /* A warning that comes again under its identifier, as a summary and then in full, or revised.
     */
    if (message->id && (strcmp(message->format, "cap") == 0 ||
                        (strcmp(message->format, "s124") == 0 && strchr(message->id, '/'))))
        return mem_printf("%s %s %s %.2s", message->format, message->issuer ? message->issuer : "",
                          message->id, message->language ? message->language : "en");
    return wanted->edition[0] && !message->id ? mem_strdup(wanted->edition) : NULL;
}

/* A WMO correction or amendment, CCA or AAB, outranks the original; an alert, its summary. */
static int correction_of(const msi_message *message)
{
    const char *mark = json_text(message->details, "bbb");
    if (strlen(mark) == 3 && (mark[0] == 'C' || mark[0] == 'A'))
        return strcmp(mark, "COR") == 0 || strcmp(mark, "AMD") == 0 ? 1 : 1 + mark[2] - 'A';
    return -json_flag(message->details, "summary");
}

/* The submitter's name, unless what goes out is a text made from the file. */
static char *name_on_board(const intake *job, size_t index, const char *id)
{
    const content *air = &job->items[index].air;
    const char *given = job->wanted.name;
    if (!given[0])
        return mem_printf("%s%s", id, air->type.extension);
    if (job->batch.count == 1 && strcmp(air->type.name, job->file.type.name) == 0)
        return mem_strdup(given);
    char stem[STEM_SIZE];
    text_copy(stem, sizeof stem, given);
    char *dot = strrchr(stem, '.');
    if (dot && dot != stem)
        *dot = '\0';
    return job->batch.count == 1 ? mem_printf("%s%s", stem, air->type.extension)
                                 : mem_printf("%s-%zu%s", stem, index + 1, air->type.extension);
}

void records_add_words(db *store, int64_t seq, const char *text)
{
    db_run(store, "INSERT INTO words (rowid, text) VALUES (?, ?)", db_int(seq), db_text(text));
}

void records_add_name(db *store, int64_t seq, const char *name)
{
    if (name)
        db_run(store, "INSERT OR IGNORE INTO names VALUES (?, ?)", db_text(name), db_int(seq));
}

static void add_reading(db *store, int64_t seq, const msi_message *message, const char *labels)
{
    json_t *model = msi_message_to_json(message), *alias;
    json_t *sketch =
        message->geometry ? msi_geometry_sketch(message->geometry, SKETCH_POINTS) : NULL;
    db_run(store, "INSERT INTO readings VALUES (?, ?, ?, ?)", db_int(seq),
           db_json(message->warnings), db_json(sketch), db_json(model));
    char *words = mem_printf("%s %s %s %s", labels, json_text(model, "id"),
                             json_text(model, "event"), json_text(model, "text"));
    records_add_words(store, seq, words);
    free(words);
    json_decref(sketch);
    json_decref(model);
    records_add_name(store, seq, message->id);
    size_t index;
    json_array_foreach (message->aliases, index, alias)
        records_add_name(store, seq, json_string_value(alias));
}

int64_t records_add(db *store, const intake *job, size_t index, const json_t *settled,
                    const intake_origin *origin, int64_t now)
{
    const msi_message *message = job->batch.messages[index];
    const content *file = &job->file, *air = &job->items[index].air;
    content_store(store, file, origin->dry_run);
    content_store(store, air, origin->dry_run);
    char id[ID_LENGTH + 1], parameters[SHA256_HEX_SIZE];
    secret_text(id, sizeof id);
    records_hash_parameters(job->parameters, parameters);
    char *name = name_on_board(job, index, id), *edition = records_edition(&job->wanted, message);
    const char *subject =
        job->wanted.subject[0] || !message->subject ? job->wanted.subject : message->subject;
    msi_box box;
    bool placed = msi_geometry_bounds(message->geometry, &box);
    json_t *audience = msi_address_to_json(&job->wanted.address);
#define EDGE(side) placed ? db_real(box.side) : db_null()
    int64_t seq = db_number(
        store,
        "INSERT INTO messages (priority, address, bearers, encrypt, starts_at, valid_until,"
        " repeat_every, bearers_given, navtex_subjects,"
        " state, id, name, format, subject, reference, issued_at, edition, identity,"
        " parameters, content_type, size, sha256, air_type, air_size, air_packed_size, air_sha256,"
        " submitted_at, submitted_by, source, may_end_any, series, south, west, north, east,"
        " realm, correction, audience)"
        " VALUES (?1 ->> 'priority', ?1 -> 'address', ?1 -> 'bearers', ?1 ->> 'encrypt',"
        " nullif(?1 ->> 'starts_at', 0), ?1 ->> 'valid_until', ?1 ->> 'repeat_every',"
        " ?1 -> 'bearers' != '[]', ?1 -> 'navtex_subjects', 'draft',"
        " ?, ?, ?, ?, ?, nullif(?, 0), ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, nullif(?, ''),"
        " ?, ?, ?, ?, ?, ?, ?) RETURNING seq",
        db_json(settled), db_text(id), db_text(name), db_text(message->format), db_text(subject),
        db_text(message->id), db_int(message->issued), db_text(edition),
        db_text(job->items[index].identity), db_text(parameters), db_text(file->type.name),
        db_int(file->size), db_text(file->sha256), db_text(air->type.name), db_int(air->size),
        db_int(air->packed_size), db_text(air->sha256), db_int(now), db_text(origin->owner),
        db_text(origin->source), db_int(origin->may_end_any), db_text(job->wanted.series),
        EDGE(south), EDGE(west), EDGE(north), EDGE(east), db_text(succession_realm(message)),
        db_int(correction_of(message)), db_json(audience));
    json_decref(audience);
#undef EDGE
    buffer labels = {0};
    buffer_printf(&labels, "%s %s %s ", id, name, subject);
    if (!message->text && air->size <= CONTENT_TEXT_LIMIT &&
        strcmp(air->type.name, "text/plain") == 0)
        charset_decode(air->data, air->size, &labels, NULL); /* sent unread, but still found */
    add_reading(store, seq, message, buffer_text(&labels));
    buffer_free(&labels);
    free(edition);
    free(name);
    return seq;
}
