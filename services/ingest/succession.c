#include "services/ingest/succession.h"

#include <ctype.h>
#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "services/ingest/lifecycle.h"

/* Editions replace one another only if they were given for the same recipients. */
#define RIVAL_EDITIONS                                                              \
    " FROM messages AS this JOIN messages AS other ON other.edition = this.edition" \
    " WHERE this.seq = ?1 AND other.seq != ?1 AND other.ended_at IS NULL"           \
    " AND other.audience = this.audience"

/* An "ender" is {label, owner, may_end_any, issued_at, cancels, realms, audience, seq}. With no
 * realms it reaches all; `audience` is there if it is meant only for certain ships. */
#define IN_REACH_OF_ENDER                                          \
    " AND ended_at IS NULL AND seq IS NOT ?1 ->> 'seq'"            \
    " AND (submitted_by = ?1 ->> 'owner' OR ?1 ->> 'may_end_any')" \
    " AND (issued_at > nullif(?1 ->> 'issued_at', 0)) IS NOT TRUE" \
    " AND (realm ISNULL OR ?1 -> 'realms' = '[]'"                  \
    " OR realm IN (SELECT value FROM json_each(?1, '$.realms')))"  \
    " AND audience = coalesce(?1 ->> 'audience', audience)"

const char *succession_realm(const msi_message *message)
{
    if (strcmp(message->format, "navtex") == 0)
        return json_text_or(message->details, "station", NULL);
    return strcmp(message->format, "cap") == 0 ? message->issuer : NULL;
}

/* Takes `ender`, and gives it back with its realms. */
static json_t *with_realms(json_t *ender, const char *own, json_t *senders_referred_to)
{
    json_t *realms = own ? json_pack("[s]", own) : json_array();
    json_array_extend(realms, senders_referred_to);
    json_object_set_new(ender, "realms", realms);
    return ender;
}

static json_t *stored_ender(db *store, int64_t seq)
{
    json_t *ender = db_object(
        store,
        "SELECT coalesce(reference, 'message ' || id) AS label, seq, submitted_by AS owner,"
        " may_end_any, issued_at, realm, model -> 'cancels' AS \"cancels:json\","
        " model -> '$.details.referenced_senders' AS \"senders:json\","
        " iif(address -> 'mmsi' = '[]' AND address -> 'group' = '[]', NULL, audience) AS audience"
        " FROM messages JOIN readings ON message = seq WHERE seq = ?",
        db_int(seq));
    return with_realms(ender, json_text_or(ender, "realm", NULL),
                       json_object_get(ender, "senders"));
}

/* Ends the messages in `rows`, which it takes. One that never came into force has not yet ended
 * what it names, so it joins the `enders`. */
static void end_all(db *store, json_t *rows, const char *verb, const json_t *ender, json_t *enders,
                    json_t *ended, int64_t now)
{
    char *reason = mem_printf("%s by %s", verb, json_text(ender, "label"));
    size_t index;
    json_t *row;
    json_array_foreach (rows, index, row) {
        lifecycle_end(store, json_int(row, "seq"), json_text(ender, "owner"), reason, now);
        if (ended)
            json_array_append(ended, json_object_get(row, "id"));
        if (strcmp(json_text(row, "state"), "in_force") != 0)
            json_array_append_new(enders, stored_ender(store, json_int(row, "seq")));
    }
    free(reason);
    json_decref(rows);
}

static bool is_navtex_header(const char *name)
{
    const unsigned char *at = (const unsigned char *)name;
    return strlen(name) == 4 && isalpha(at[0]) && isalpha(at[1]) && isdigit(at[2]) &&
           isdigit(at[3]);
}

/* A NAVTEX header comes round again. Beside a series number, as in "WZ 1250 (GA28)", it ends no
 * message that has a number of its own; and it only ever ends the newest that has it. */
static void end_named(db *store, const json_t *ender, json_t *enders, json_t *ended, int64_t now)
{
    json_t *cancels = json_object_get(ender, "cancels"), *name;
    json_t *facts = json_copy((json_t *)ender);
    json_object_del(facts, "cancels");
    bool numbered = false;
    size_t index;
    json_array_foreach (cancels, index, name)
        numbered = numbered || !is_navtex_header(json_string_value(name));
    json_array_foreach (cancels, index, name) {
        db_value cancelled = db_text(json_string_value(name));
        bool header = is_navtex_header(json_string_value(name));
        db_run(store,
               "INSERT OR IGNORE INTO cancelled_names SELECT ?2, ?1 ->> 'owner',"
               " ?1 ->> 'may_end_any', ?1 ->> 'issued_at', ?1 ->> 'label', ?1 -> 'realms', ?3"
               " WHERE ?1 ->> 'issued_at' AND ?1 ->> 'audience' ISNULL",
               db_json(facts), cancelled, db_int(header && numbered));
        end_all(store,
                db_objects(store,
                           "SELECT seq, id, state FROM names JOIN messages ON seq = names.message"
                           " WHERE names.name = ?2" IN_REACH_OF_ENDER
                           " AND NOT (?3 AND (SELECT model -> 'aliases' != '[]' FROM readings"
                           " WHERE readings.message = seq))"
                           " ORDER BY issued_at DESC, seq DESC LIMIT ?4",
                           db_json(facts), cancelled, db_int(header && numbered),
                           db_int(header && !numbered ? 1 : -1)),
                "cancelled", ender, enders, ended, now);
    }
    json_decref(facts);
}

/* Takes the array, which grows as it goes. */
static void follow_chain(db *store, json_t *enders, json_t *ended, int64_t now)
{
    for (size_t i = 0; i < json_array_size(enders); i++)
        end_named(store, json_array_get(enders, i), enders, ended, now);
    json_decref(enders);
}

void succession_cancel_for(db *store, const msi_message *message, const char *owner,
                           bool may_end_any, json_t *ended, int64_t now)
{
    json_t *ender = json_pack("{s:s, s:s, s:b, s:I, s:O}", "label",
                              message->id ? message->id : "a later message", "owner", owner,
                              "may_end_any", may_end_any, "issued_at", (json_int_t)message->issued,
                              "cancels", message->cancels);
    with_realms(ender, succession_realm(message),
                json_object_get(message->details, "referenced_senders"));
    follow_chain(store, json_pack("[o]", ender), ended, now);
}

void succession_apply(db *store, int64_t seq, json_t *ended, int64_t now)
{
    json_t *ender = stored_ender(store, seq), *enders = json_array();
    json_array_append_new(enders, ender);
    /* Where the times of issue and the marks of correction do not decide, the order of coming into
     * force does. Two messages of one file, or one file given twice, both stand. */
    end_all(store,
            db_objects(
                store,
                "SELECT other.seq, other.id, other.state" RIVAL_EDITIONS
                " AND (other.submitted_by = this.submitted_by OR this.may_end_any)"
                " AND (other.starts_at > ?2) IS NOT TRUE"
                " AND CASE WHEN other.issued_at != this.issued_at"
                " THEN other.issued_at < this.issued_at"
                " WHEN other.correction != this.correction THEN other.correction < this.correction"
                " ELSE (coalesce(other.starts_at, other.submitted_at), other.seq)"
                " < (coalesce(this.starts_at, this.submitted_at), this.seq)"
                " AND (other.sha256 != this.sha256 OR this.format = 'bulletin') END",
                db_int(seq), db_int(now)),
            "replaced", ender, enders, ended, now);
    follow_chain(store, enders, ended, now);
}

bool succession_check(db *store, int64_t seq, sc_error *err)
{
    json_t *row = db_object(
        store,
        "SELECT 'cancelled by ' || canceller AS fate FROM messages AS this"
        " JOIN readings ON message = seq"
        " JOIN json_each(json_insert(model -> 'aliases', '$[#]', this.reference)) AS each"
        " JOIN cancelled_names AS gone ON gone.name = each.value"
        " WHERE seq = ?1 AND (owner = submitted_by OR gone.may_end_any)"
        " AND gone.issued_at >= this.issued_at AND canceller IS NOT this.reference"
        " AND NOT (unnumbered_only AND model -> 'aliases' != '[]')"
        " AND (realm ISNULL OR realms = '[]' OR realm IN (SELECT value FROM json_each(realms)))"
        " UNION ALL SELECT 'replaced by ' || coalesce(other.reference, 'message ' || "
        "other.id)" RIVAL_EDITIONS " AND other.state = 'in_force'"
        " AND (other.issued_at, other.correction) > (this.issued_at, this.correction)"
        " AND (other.submitted_by = this.submitted_by OR other.may_end_any)",
        db_int(seq));
    if (row)
        error_fill(err, ERROR_UNPROCESSABLE, "body", "it has already been %s",
                   json_text(row, "fate"));
    json_decref(row);
    return !row;
}
