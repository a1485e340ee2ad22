#include "services/monitor/waiting.h"

#include <math.h>

#include "common/util/json.h"

typedef struct {
    db *store;
    int64_t seq;
} stored_file;

int64_t waiting_add(db *store, const navdat_whole_file *file, const uint8_t *bytes,
                    const inbox_hearing *hearing)
{
    db_begin(store);
    int64_t seq =
        db_number(store, "INSERT INTO waiting VALUES (NULL, ?, ?, ?, ?, ?, ?, ?) RETURNING seq",
                  db_int(file->transmitter_id), db_int(file->transport_id), db_int(file->tag),
                  db_int(file->size), db_int(hearing->time),
                  isfinite(hearing->snr_db) ? db_real(hearing->snr_db) : db_null(),
                  isfinite(hearing->mer_db) ? db_real(hearing->mer_db) : db_null());
    db_run(store, "INSERT INTO waiting_bytes VALUES (?, zeroblob(?))", db_int(seq),
           db_int(file->size));
    db_write_bytes(store, "waiting_bytes", seq, bytes, file->size);
    sc_error err;
    if (db_commit(store, &err))
        return seq;
    log_failure("file.not_stored", &err);
    return 0;
}

int64_t waiting_last(db *store)
{
    return db_number(store, "SELECT max(seq) FROM waiting");
}

static bool load(void *context, uint8_t *bytes, size_t size)
{
    const stored_file *from = context;
    return db_read_bytes(from->store, "waiting_bytes", from->seq, 0, bytes, size);
}

static double measure(const json_t *row, const char *name)
{
    return json_is_number(json_object_get(row, name)) ? json_double(row, name) : NAN;
}

void waiting_resume(db *store, int64_t last, navdat_assembler *assembler, inbox_hearing *hearing)
{
    for (json_t *row; (row = db_object(store, "SELECT * FROM waiting WHERE seq <= ? ORDER BY seq",
                                       db_int(last)));) {
        stored_file from = {store, json_int(row, "seq")};
        navdat_whole_file file = {(uint32_t)json_int(row, "transmitter_id"),
                                  (uint16_t)json_int(row, "transport_id"),
                                  (uint16_t)json_int(row, "tag"), (size_t)json_int(row, "size")};
        *hearing = (inbox_hearing){json_int(row, "heard_at"), measure(row, "snr_db"),
                                   measure(row, "mer_db")};
        json_decref(row);
        db_begin(store);
        navdat_assembler_resume(assembler, &file, load, &from, hearing->time);
        db_run(store, "DELETE FROM waiting WHERE seq = ?", db_int(from.seq));
        sc_error err;
        if (!db_commit(store, &err)) {
            log_failure("file.not_stored", &err);
            return;
        }
    }
}

void waiting_prune(db *store, int64_t time)
{
    db_run(store, "DELETE FROM waiting WHERE heard_at < ?", db_int(time));
}
