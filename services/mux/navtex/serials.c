#include "services/mux/navtex/serials.h"

#include "common/service/alarm.h"
#include "common/util/json.h"
#include "common/util/utc.h"

/* A receiver does not print a header again for this long. */
#define REMEMBERED_ON_BOARD (72 * NS_PER_HOUR)

void serials_assign(db *store, int64_t number, int64_t now)
{
    json_t *free_one = db_object(
        store,
        "WITH RECURSIVE every (serial) AS (VALUES (1) UNION ALL SELECT serial + 1 FROM every"
        " WHERE serial < 99), this AS (SELECT bearer, subject FROM navtex_messages WHERE number = "
        "?1),"
        " allowed AS (SELECT bearer, subject, 0 AS overflow FROM this"
        " UNION ALL SELECT bearer, 'L', 1 FROM this WHERE subject = 'A')"
        " SELECT bearer, subject, serial, coalesce(last_sent_at > ?2, 0) AS reused"
        " FROM allowed, every LEFT JOIN navtex_serials USING (bearer, subject, serial)"
        " WHERE held IS NOT 1 ORDER BY reused, overflow AND NOT reused, last_sent_at, serial",
        db_int(number), db_int(now - REMEMBERED_ON_BOARD));
    if (!free_one) {
        db_run(store, "UPDATE navtex_messages SET serial = 0 WHERE number = ? AND priority = 0",
               db_int(number));
        return;
    }
    db_run(store,
           "INSERT INTO navtex_serials VALUES (?1 ->> 'bearer', ?1 ->> 'subject', ?1 ->> 'serial', "
           "1, 0)"
           " ON CONFLICT DO UPDATE SET held = 1",
           db_json(free_one));
    db_run(store,
           "UPDATE navtex_messages SET subject = ?1 ->> 'subject', serial = ?1 ->> 'serial',"
           " reused = ?1 ->> 'reused' WHERE number = ?2",
           db_json(free_one), db_int(number));
    json_decref(free_one);
}

void serials_release(db *store, int64_t number, int64_t now)
{
    json_t *freed =
        db_object(store,
                  "UPDATE navtex_serials SET held = 0, last_sent_at = max(last_sent_at,"
                  " (SELECT coalesce(max(ended_at), 0) FROM navtex_log WHERE number = ?1))"
                  " WHERE (bearer, subject, serial) ="
                  " (SELECT bearer, subject, serial FROM navtex_messages WHERE number = ?1)"
                  " RETURNING bearer, subject",
                  db_int(number));
    int64_t next =
        !freed
            ? 0
            : db_number(store,
                        "SELECT number FROM navtex_messages INDEXED BY navtex_unnumbered"
                        " WHERE serial ISNULL AND done_at ISNULL AND bearer = ?1"
                        " AND subject IN (?2, iif(?2 = 'L', 'A', ?2))"
                        " ORDER BY priority, number LIMIT 1",
                        db_text(json_text(freed, "bearer")), db_text(json_text(freed, "subject")));
    if (next)
        serials_assign(store, next, now);
    json_decref(freed);
}

void serials_review(db *store, const char *bearer, int64_t now)
{
    if (db_number(store,
                  "SELECT 1 FROM navtex_messages INDEXED BY navtex_unnumbered"
                  " WHERE serial ISNULL AND done_at ISNULL AND bearer = ?",
                  db_text(bearer)))
        alarm_raise(store, now, "numbers_used_up", bearer, ALARM_CRITICAL,
                    "On %s, all 99 numbers of a subject are in force. New messages of that subject "
                    "wait until one ends.",
                    bearer);
    else
        alarm_clear(store, now, "numbers_used_up", bearer);
    if (db_number(store,
                  "SELECT 1 FROM navtex_messages WHERE serial NOTNULL AND done_at ISNULL"
                  " AND bearer = ? AND reused AND message NOTNULL",
                  db_text(bearer)))
        alarm_raise(store, now, "number_reused", bearer, ALARM_WARNING,
                    "On %s, a number had to be used again within 72 hours. A receiver that "
                    "remembers the old message will not print the new one.",
                    bearer);
    else
        alarm_clear(store, now, "number_reused", bearer);
}
