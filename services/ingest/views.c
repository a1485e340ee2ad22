#include "services/ingest/views.h"

#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/station/scopes.h"
#include "services/ingest/bearers.h"
#include "services/ingest/contents.h"
#include "services/ingest/deliveries.h"
#include "services/ingest/history.h"

int64_t views_find(db *store, const request *asked, unsigned reach, sc_error *err)
{
    const char *id = json_text(asked->body, "id");
    int64_t seq = db_number(
        store, "SELECT seq FROM messages WHERE id = ? AND (submitted_by = ? OR ?)", db_text(id),
        db_text(asked->actor), db_int(scopes_allow(asked->message->actor, reach)));
    if (!seq)
        error_fill(err, ERROR_NOT_FOUND, "id", "there is no message \"%s\"%s", id,
                   scopes_allow(asked->message->actor, reach) ? "" : " of yours");
    return seq;
}

json_t *views_message(db *store, int64_t seq)
{
    json_t *view = db_object(
        store,
        "SELECT id, state, revision, name, format, content_type, subject, reference, priority,"
        " address AS \"address:json\", bearers AS \"bearers:json\", encrypt AS \"encrypt:bool\","
        " size, sha256, json_object('content_type', air_type, 'size', air_size, 'sha256',"
        " air_sha256) AS \"broadcast:json\", series, source, issued_at AS \"issued_at:time\","
        " submitted_at AS \"submitted_at:time\", submitted_by,"
        " approved_at AS \"approved_at:time\", approved_by, starts_at AS \"starts_at:time\","
        " valid_until AS \"valid_until:time\", repeat_every / 1000000000 AS repeat_every,"
        " ended_at AS \"ended_at:time\", end_reason,"
        " iif(bearer_note ISNULL, warnings, json_insert(warnings, '$[#]', bearer_note)) AS "
        "\"warnings:json\""
        " FROM messages JOIN readings ON message = seq WHERE seq = ?",
        db_int(seq));
    json_object_set_new(
        view, "deliveries",
        db_objects(
            store,
            "SELECT bearer, state, reason, number, header, airtime / 1e9 AS airtime, times_sent,"
            " times_heard, on_air_at AS \"on_air_at:time\", sent_at AS \"sent_at:time\","
            " confirmed_at AS \"confirmed_at:time\", proof AS \"proof:json\""
            " FROM deliveries WHERE message = ?",
            db_int(seq)));
    return view;
}

static json_t *view_in_full(db *store, int64_t seq)
{
    json_t *view = views_message(store, seq);
    json_object_update_new(
        view, db_object(store, "SELECT model AS \"parsed:json\" FROM readings WHERE message = ?",
                        db_int(seq)));
    json_object_set_new(view, "text", content_text(store, json_object_get(view, "broadcast")));
    return view;
}

json_t *views_rehearsal(const service *self, int64_t seq, int64_t now)
{
    json_t *view = view_in_full(self->store, seq), *plan = json_array(), *order;
    json_t *orders = deliveries_orders(self->store, seq, now);
    size_t index;
    json_array_foreach (orders, index, order)
        json_array_append_new(plan, bearers_preview(self, order, json_object_get(view, "text")));
    json_decref(orders);
    json_object_set_new(view, "plan", plan);
    json_array_clear(json_object_get(view, "deliveries"));
    return view;
}

bool views_get(void *context, request *asked, sc_error *err)
{
    db *store = ((service *)context)->store;
    int64_t seq = views_find(store, asked, SCOPE_READ, err);
    if (!seq)
        return false;
    json_t *view = view_in_full(store, seq);
    json_object_set_new(view, "history", history_view(store, seq));
    return envelope_set_body(asked->reply, view);
}
