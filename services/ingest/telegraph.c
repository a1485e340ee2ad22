#include "services/ingest/telegraph.h"

#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "proto/nbdp/navtex_text.h"
#include "proto/station/navtex_plan.h"
#include "services/ingest/contents.h"

enum {
    LONGEST_TEXT = 32 << 10 /* far more than any slot holds; spares the work on a longer one */
};

static bool has_word(const char *text, const char *const *words)
{
    for (; text && *words; words++)
        for (const char *at = text; (at = strcasestr(at, *words)); at++)
            if (at == text || !(at[-1] & 0x40))
                return true;
    return false;
}

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

char telegraph_subject(const msi_message *message, const char *subject, msi_priority priority)
{
    const char *own = json_text(message->details, "subject_letter");
    if (priority == MSI_DISTRESS)
        return 'D';
    if (own[0] && strchr(NAVTEX_SUBJECTS, own[0]))
        return own[0];
    bool navigational = !strcmp(message->format, "navarea") || !strcmp(message->format, "s124");
    bool weather = !strcmp(message->format, "wmo") || !strcmp(message->format, "cap");
    const char *const *rescue =
        WORDS("mayday", "pan pan", "tsunami", "piracy", "pirate", "search and rescue");
    const char *const *wind = WORDS("gale", "storm", "hurricane", "typhoon", "cyclone");
    if (has_word(subject, rescue) || has_word(message->event, rescue))
        return 'D';
    if (navigational)
        return 'A';
    /* A ship may turn C and E off, so no warning gets them. */
    if (has_word(subject, wind) || has_word(message->event, wind))
        return 'B';
    if (has_word(subject, WORDS("ice report", "ice bulletin", "ice edge", "sea ice")))
        return priority == MSI_URGENCY ? 'A' : 'C';
    if (weather)
        return priority == MSI_ROUTINE ? 'E' : 'B';
    if (has_word(subject, WORDS("forecast")))
        return priority == MSI_URGENCY ? 'B' : 'E';
    return priority == MSI_URGENCY ? 'D' : 'A';
}

void telegraph_complete(db *store, int64_t seq, json_t *order)
{
    /* A NAVTEX message that is passed on goes without the header and the end that it came with. */
    json_t *row = db_object(store,
                            "SELECT navtex_subject, iif(format = 'navtex' AND air_sha256 = sha256,"
                            " model ->> 'text', NULL) AS text FROM messages"
                            " JOIN readings ON message = seq WHERE seq = ?",
                            db_int(seq));
    bool distress = strcmp(json_text(order, "priority"), "distress") == 0;
    json_object_set_new(order, "subject_letter",
                        json_string(distress ? "D" : json_text(row, "navtex_subject")));
    json_t *source = NULL;
    if (json_int(order, "size") <= LONGEST_TEXT)
        source = json_text(row, "text")[0] ? json_incref(json_object_get(row, "text"))
                                           : content_text(store, order);
    if (json_is_string(source)) {
        buffer text = {0};
        json_t *changes = json_array();
        navtex_text_prepare(json_string_value(source), &text, changes);
        json_object_set_new(order, "text", json_string(buffer_text(&text)));
        json_object_set_new(order, "changes", changes);
        buffer_free(&text);
    }
    json_decref(source);
    json_decref(row);
}

static navtex_plan plan_for(const config *live, const json_t *order)
{
    return navtex_plan_read(live, navtex_channel_index(json_text(order, "bearer")));
}

static bool check_kind(const json_t *order, sc_error *err)
{
    const json_t *address = json_object_get(order, "address");
    const char *fault = NULL;
    if (json_flag(order, "encrypt") || json_array_size(json_object_get(address, "mmsi")) ||
        json_array_size(json_object_get(address, "group")))
        fault = "every ship prints it, so it cannot be encrypted or for certain ships";
    else if (json_int(order, "size") > LONGEST_TEXT)
        fault = "it takes only a text that can be sent in ten minutes, about 4,000 characters";
    else if (!json_text(order, "text")[0])
        fault = "it takes only text";
    return !fault ||
           error_set(err, ERROR_UNPROCESSABLE, "bearers", "this cannot go on NAVTEX: %s", fault);
}

bool telegraph_admit(const config *live, const json_t *order, int64_t *airtime, sc_error *err)
{
    if (!check_kind(order, err))
        return false;
    navtex_plan plan = plan_for(live, order);
    msi_priority priority = MSI_ROUTINE;
    msi_priority_parse(json_text(order, "priority"), &priority, NULL);
    size_t pairs = navtex_message_pairs(json_text(order, "text"));
    *airtime = navtex_plan_airtime(&plan, pairs);
    int64_t end =
        navtex_plan_finish(&plan, priority, json_int(order, "issued") + plan.lead_time, pairs);
    if (*airtime > NAVTEX_SLOT_NS || end == INT64_MAX)
        return error_set(err, ERROR_UNPROCESSABLE, "bearers",
                         "on NAVTEX the text takes %s, which is longer than a slot; shorten it, or "
                         "submit it in parts",
                         utc_format_duration(*airtime).text);
    return end <= json_int(order, "valid_until") ||
           error_set(err, ERROR_UNPROCESSABLE, "valid_for",
                     "on NAVTEX it could not be sent before %s, which is past its validity",
                     utc_format(end).text);
}

json_t *telegraph_preview(const config *live, const json_t *order)
{
    char header[] = {plan_for(live, order).letter, json_text(order, "subject_letter")[0], '#', '#',
                     0};
    char *whole = navtex_text_frame(header, json_text(order, "text"));
    json_t *text = json_string(whole + strspn(whole, "\n"));
    free(whole);
    return text;
}
