#include "services/ingest/succession.h"

#include "common/util/json.h"
#include "common/util/mem.h"
#include "services/ingest/lifecycle.h"

/* Editions replace one another only if they are for the same ships and groups. */
#define RIVAL_EDITIONS                                                              \
    " FROM messages AS this JOIN messages AS other ON other.edition = this.edition" \
    " WHERE this.seq = ?1 AND other.seq != ?1 AND other.ended_at IS NULL"           \
    " AND other.address -> 'mmsi' = this.address -> 'mmsi'"                         \
    " AND other.address -> 'group' = this.address -> 'group'"

/* Takes `rows`, each {seq, id}. */
static void end_all(db *store, json_t *rows, const char *verb, const json_t *ender, json_t *ended,
                    int64_t now)
{
    char *reason = mem_printf("%s by %s", verb, json_text(ender, "label"));
    size_t index;
    json_t *row;
    json_array_foreach (rows, index, row) {
        lifecycle_end(store, json_int(row, "seq"), json_text(ender, "owner"), reason, now);
        if (ended)
            json_array_append(ended, json_object_get(row, "id"));
    }
    free(reason);
    json_decref(rows);
}

void succession_cancel(db *store, const json_t *ender, const json_t *cancels, json_t *ended,
                       int64_t now)
{
    size_t index;
    const json_t *name;
    json_array_foreach (cancels, index, name) {
        db_value cancelled = db_text(json_string_value(name));
        db_run(store,
               "INSERT OR IGNORE INTO cancelled_names SELECT ?2, ?1 ->> 'owner',"
               " ?1 ->> 'may_end_any', ?1 ->> 'issued_at', ?1 ->> 'label'"
               " WHERE ?1 ->> 'issued_at'",
               db_json(ender), cancelled);
        end_all(store,
                db_objects(store,
                           "SELECT seq, id FROM names JOIN messages ON seq = message"
                           " WHERE names.name = ?2 AND ended_at IS NULL"
                           " AND seq IS NOT ?1 ->> 'seq'"
                           " AND (submitted_by = ?1 ->> 'owner' OR ?1 ->> 'may_end_any')"
                           " AND (issued_at > nullif(?1 ->> 'issued_at', 0)) IS NOT TRUE",
                           db_json(ender), cancelled),
                "cancelled", ender, ended, now);
    }
}

void succession_apply(db *store, int64_t seq, json_t *ended, int64_t now)
{
    json_t *ender = db_object(store,
                              "SELECT coalesce(reference, 'message ' || id) AS label, seq,"
                              " submitted_by AS owner, may_end_any, issued_at,"
                              " model -> 'cancels' AS \"cancels:json\""
                              " FROM messages JOIN readings ON message = seq WHERE seq = ?",
                              db_int(seq));
    json_t *cancels = json_incref(json_object_get(ender, "cancels"));
    json_object_del(ender, "cancels");
    succession_cancel(store, ender, cancels, ended, now);
    /* Where the times of issue do not decide, the order of arrival does. Two messages of one file,
     * or one file given twice, both stand. */
    end_all(store,
            db_objects(store,
                       "SELECT other.seq, other.id" RIVAL_EDITIONS
                       " AND (other.submitted_by = this.submitted_by OR this.may_end_any)"
                       " AND iif(other.issued_at != this.issued_at,"
                       " other.issued_at < this.issued_at,"
                       " other.seq < this.seq AND (other.sha256 != this.sha256"
                       " OR this.format = 'bulletin'))",
                       db_int(seq)),
            "replaced", ender, ended, now);
    json_decref(cancels);
    json_decref(ender);
}

bool succession_check(db *store, int64_t seq, sc_error *err)
{
    json_t *row = db_object(
        store,
        "SELECT 'cancelled by ' || canceller AS fate FROM messages AS this"
        " JOIN json_each(json_insert((SELECT model -> 'aliases' FROM readings WHERE message = ?1),"
        " '$[#]', this.reference)) AS each JOIN cancelled_names AS gone ON gone.name = each.value"
        " WHERE seq = ?1 AND (owner = submitted_by OR gone.may_end_any)"
        " AND gone.issued_at >= this.issued_at AND canceller IS NOT this.reference"
        " UNION ALL SELECT 'replaced by ' || coalesce(other.reference, 'message ' || "
        "other.id)" RIVAL_EDITIONS
        " AND other.state = 'in_force' AND other.issued_at > this.issued_at"
        " AND (other.submitted_by = this.submitted_by OR other.may_end_any)",
        db_int(seq));
    if (row)
        error_fill(err, ERROR_UNPROCESSABLE, "body", "it has already been %s",
                   json_text(row, "fate"));
    json_decref(row);
    return !row;
}
