#include "services/ingest/vhf.h"

#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "proto/bus/order.h"
#include "proto/bus/vdes.h"
#include "proto/vdes/asm/area_notice.h"
#include "proto/vdes/asm/node.h"
#include "proto/vdes/slot.h"
#include "services/ingest/key_holders.h"

enum {
    HEADER_ROOM = 4096, /* for the header, keys and signature of a message file */
    /* One logical channel carries 14 fragments in 2.4 s, each of about this much on link 17. */
    FRAGMENT_BYTES = 210,
    FRAGMENTS_A_MINUTE = 14 * 25,
};

void vhf_reserve_link(db *store, int64_t seq)
{
    /* Its own again, or a new one, or else the one whose notice ends first. */
    db_run(
        store,
        "INSERT OR REPLACE INTO notice_links SELECT coalesce("
        " (SELECT link FROM notice_links WHERE message = seq AND revision = messages.revision),"
        " (SELECT nullif(count(*), ?2) + 1 FROM notice_links),"
        " (SELECT link FROM notice_links ORDER BY valid_until LIMIT 1)), seq, revision, valid_until"
        " FROM messages WHERE seq = ?1 AND bearers LIKE '%\"asm\"%'",
        db_int(seq), db_int(ASM_NOTICE_MAX_LINK_ID));
}

void vhf_release_link(db *store, int64_t seq, int64_t now)
{
    db_run(store,
           "UPDATE notice_links SET valid_until = ?2 WHERE message = ?1 AND valid_until > ?2",
           db_int(seq), db_int(now));
}

/* Sets a member to the notice in hex. */
static bool put_notice(json_t *order, const char *member, const json_t *row, int64_t until,
                       json_t *changes, sc_error *err)
{
    msi_priority priority = MSI_ROUTINE;
    msi_priority_parse(json_text(order, "priority"), &priority, NULL);
    buffer notice = {0};
    bool ok = asm_area_notice_encode(json_object_get(row, "geometry"), json_text(row, "words"),
                                     asm_notice_type(json_text(row, "whole"), priority),
                                     (unsigned)json_int(row, "link"), json_int(order, "issued"),
                                     until, &notice, changes, err);
    char hex[2 * ASM_AREA_NOTICE_MAX_BYTES + 1];
    if (ok) {
        text_hex(notice.data, notice.size, hex);
        json_object_set_new(order, member, json_string(hex));
    }
    buffer_free(&notice);
    return ok;
}

void vhf_complete(db *store, int64_t seq, json_t *order)
{
    json_t *row =
        db_object(store,
                  "SELECT model -> 'geometry' AS \"geometry:json\","
                  " trim(coalesce(reference, '') || ' ' || subject) AS words,"
                  " subject || ' ' || substr(coalesce(model ->> 'text', ''), 1, 4000) AS whole,"
                  " coalesce((SELECT link FROM notice_links WHERE message = seq"
                  " AND revision = messages.revision), 1) AS link" /* any, until it is ordered */
                  " FROM messages JOIN readings ON message = seq WHERE seq = ?",
                  db_int(seq));
    json_t *changes = json_array();
    sc_error why = {0};
    if (!json_is_object(json_object_get(row, "geometry")))
        error_fill(&why, ERROR_UNPROCESSABLE, NULL,
                   "an area notice needs a position, and it gives none");
    else if (put_notice(order, "payload", row, json_int(order, "valid_until"), changes, &why))
        put_notice(order, "retraction", row, json_int(order, "issued"), NULL, &why);
    if (why.kind)
        json_object_set_new(order, "fault", json_string(why.text));
    json_object_set_new(order, "changes", changes);
    json_decref(row);
}

static bool admit_notice(const json_t *order, int64_t *airtime, sc_error *err)
{
    const char *fault = json_text(order, "fault");
    if (json_flag(order, "encrypt") ||
        json_array_size(json_object_get(json_object_get(order, "address"), "group")))
        fault = "an area notice cannot be encrypted or for a group";
    if (fault[0])
        return error_set(err, ERROR_UNPROCESSABLE, "bearers", "this cannot go on ASM: %s", fault);
    vdes_transfer notice = {.size = strlen(json_text(order, "payload")) / 2};
    *airtime = vdes_slot_start(asm_transfer_slots(&notice, err));
    return *airtime > 0;
}

static bool admit_file(db *store, const json_t *order, int64_t *airtime, sc_error *err)
{
    navdat_header header;
    if (!bus_order_navdat_header(order, UINT32_MAX, &header, err) ||
        (header.encrypted && !key_holders_check(store, &header.address, clock_utc(), err)))
        return false;
    int64_t size = json_int(order, "packed_size");
    if (size > VDES_MAX_TRANSFER_BYTES - HEADER_ROOM)
        return error_set(err, ERROR_UNPROCESSABLE, "bearers",
                         "this cannot go on VDE: compressed it has %lld bytes, and the limit is %d",
                         (long long)size, VDES_MAX_TRANSFER_BYTES - HEADER_ROOM);
    *airtime = (size / FRAGMENT_BYTES + 2) * NS_PER_MINUTE / FRAGMENTS_A_MINUTE;
    return header.issued + *airtime <= header.valid_until ||
           error_set(err, ERROR_UNPROCESSABLE, "valid_for",
                     "the file cannot be sent within its validity: it takes about %s on VDE",
                     utc_format_duration(*airtime).text);
}

bool vhf_admit(db *store, const json_t *order, int64_t *airtime, sc_error *err)
{
    return strcmp(json_text(order, "bearer"), ASM_BEARER) == 0
               ? admit_notice(order, airtime, err)
               : admit_file(store, order, airtime, err);
}

json_t *vhf_preview(const json_t *order)
{
    uint8_t bytes[ASM_AREA_NOTICE_MAX_BYTES];
    size_t size = strlen(json_text(order, "payload")) / 2;
    json_t *notice = size <= sizeof bytes && text_unhex(json_text(order, "payload"), bytes, size)
                         ? asm_area_notice_decode(bytes, 8 * size, &(sc_error){0})
                         : NULL;
    json_t *text = json_incref(json_object_get(notice, "text"));
    json_decref(notice);
    return text;
}
