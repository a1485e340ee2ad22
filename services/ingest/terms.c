#include "services/ingest/terms.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/util/json.h"
#include "common/util/text.h"
#include "proto/station/navtex_plan.h"
#include "services/ingest/bearers.h"
#include "services/ingest/parameters.h"
#include "services/ingest/telegraph.h"

#define DEFAULT_MARGIN_NM 100
#define MAX_MARGIN_NM 3000

static bool check_name(const char *name, sc_error *err)
{
    return (!strpbrk(name, "/\\") && strcmp(name, ".") != 0 && strcmp(name, "..") != 0) ||
           error_set(err, ERROR_INVALID, "name",
                     "the name must be a file's name without any folder, unlike \"%s\"", name);
}

static bool read_subject_letter(const json_t *body, const char **letter, sc_error *err)
{
    *letter = json_text(body, "navtex_subject");
    return !**letter ||
           (!(*letter)[1] && strchr(NAVTEX_SUBJECTS, toupper((unsigned char)**letter))) ||
           error_set(err, ERROR_INVALID, "navtex_subject",
                     "navtex_subject must be one of the letters " NAVTEX_SUBJECTS ", not \"%s\"",
                     *letter);
}

static bool read_reading(const json_t *body, msi_options *reading, sc_error *err)
{
    static const char *const ORDERS[] = {"lat_lon", "lon_lat", NULL};
    const char *format = json_text(body, "format"), *order = ORDERS[0], *language;
    if ((format[0] && !msi_format_parse(format, &reading->format, err)) ||
        !parameter_choice(body, "axis_order", ORDERS, &order, err) ||
        !parameter_label(body, "language", &language, err))
        return false;
    reading->longitude_first = order == ORDERS[1];
    reading->language = language[0] ? language : NULL;
    return true;
}

static bool read_recipients(const json_t *body, terms *out, sc_error *err)
{
    const char *area = json_text(body, "area"), *margin = json_text(body, "margin_nm");
    out->own_area = strcasecmp(area, "message") == 0;
    if (margin[0] && !text_to_double(margin, 0, MAX_MARGIN_NM, &out->margin_nm))
        return error_set(err, ERROR_INVALID, "margin_nm",
                         "margin_nm must be nautical miles from 0 to %d, not \"%s\"", MAX_MARGIN_NM,
                         margin);
    return msi_address_parse(json_text(body, "mmsi"), json_text(body, "group"),
                             out->own_area ? NULL : area, &out->address, err);
}

static bool read_times(const json_t *body, int64_t now, terms *out, sc_error *err)
{
    if (!parameter_time(body, "starts_at", &out->starts_at, err))
        return false;
    if (out->starts_at > now + PARAMETER_LONGEST)
        return error_set(err, ERROR_INVALID, "starts_at", "starts_at is more than %s away",
                         utc_format_duration(PARAMETER_LONGEST).text);
    out->starts_at = out->starts_at > now ? out->starts_at : 0;
    return parameter_duration(body, "valid_for", NS_PER_S, &out->valid_for, err) &&
           parameter_duration(body, "default_valid_for", NS_PER_S, &out->default_valid_for, err) &&
           parameter_duration(body, "repeat_every", 0, &out->repeat_every, err) &&
           parameter_duration(body, "max_airtime", NS_PER_S, &out->max_airtime, err);
}

bool terms_read(const json_t *body, int64_t now, terms *out, sc_error *err)
{
    const char *priority = json_text(body, "priority");
    *out = (terms){.reading.now = now,
                   .has_priority = priority[0],
                   .margin_nm = DEFAULT_MARGIN_NM,
                   .repeat_every = -1};
    return (!priority[0] || msi_priority_parse(priority, &out->priority, err)) &&
           parameter_label(body, "name", &out->name, err) && check_name(out->name, err) &&
           parameter_label(body, "subject", &out->subject, err) &&
           parameter_label(body, "series", &out->series, err) &&
           parameter_label(body, "edition", &out->edition, err) &&
           read_subject_letter(body, &out->navtex_subject, err) &&
           bearers_parse(json_text(body, "bearers"), &out->bearers, err) &&
           read_reading(body, &out->reading, err) && read_times(body, now, out, err) &&
           read_recipients(body, out, err) && parameter_flag(body, "encrypt", &out->encrypt, err) &&
           parameter_flag(body, "draft", &out->draft, err) &&
           parameter_flag(body, "dry_run", &out->dry_run, err);
}

int64_t terms_usual_repeat(const config *settings, msi_priority priority)
{
    char key[48];
    snprintf(key, sizeof key, "messages.repeat_%s", msi_priority_name(priority));
    return config_duration(settings, key);
}

static msi_priority settle_priority(const terms *wanted, const config *settings,
                                    msi_priority highest, msi_message *message)
{
    msi_priority priority = wanted->has_priority ? wanted->priority : message->priority;
    if (!wanted->has_priority && !message->ranked)
        msi_priority_parse(config_text(settings, "messages.priority"), &priority, NULL);
    if (!wanted->has_priority && wanted->series[0] && priority > MSI_SAFETY)
        priority = MSI_SAFETY;
    priority = priority < highest ? highest : priority;
    if (message->ranked && message->priority < priority && message->priority <= MSI_URGENCY)
        msi_message_warn(message, "it reads as %s, but goes out as %s",
                         msi_priority_name(message->priority), msi_priority_name(priority));
    return priority;
}

/* A navigational warning stands until it is cancelled; a forecast does not. */
static bool is_standing_warning(const terms *wanted, const msi_message *message)
{
    if (json_flag(message->details, "cancels_itself") ||
        strcmp(message->format, "cancellation") == 0)
        return false;
    if (strcmp(message->format, "navtex") == 0 && message->id && message->id[0] && message->id[1])
        return strchr("AL", message->id[1]);
    return wanted->series[0] || strcmp(message->format, "navarea") == 0 ||
           strcmp(message->format, "s124") == 0;
}

static int64_t settle_end(const terms *wanted, const config *settings, msi_message *message,
                          int64_t now)
{
    int64_t start = wanted->starts_at ? wanted->starts_at : now, own = message->valid_until;
    if (wanted->valid_for && own && own < start + wanted->valid_for)
        msi_message_warn(message, "it gives its own end as %s; valid_for keeps it in force longer",
                         utc_format(own).text);
    if (wanted->valid_for || own)
        return wanted->valid_for ? start + wanted->valid_for : own;
    if (wanted->default_valid_for)
        return start + wanted->default_valid_for;
    return start + config_duration(settings, is_standing_warning(wanted, message)
                                                 ? "messages.warning_valid_for"
                                                 : "messages.valid_for");
}

static bool settle_address(const terms *wanted, msi_message *message, msi_address *address,
                           sc_error *err)
{
    *address = wanted->address;
    if (!wanted->own_area)
        return true;
    if (msi_message_is_located(message))
        return msi_geometry_address(message->geometry, wanted->margin_nm, address, err);
    *address = (msi_address){0};
    msi_message_warn(message, "its whole area is not known, so it is addressed to all ships");
    return true;
}

/* The subject letter at each priority, since the priority may be changed later. */
static json_t *settle_letters(const terms *wanted, const msi_message *message)
{
    const char *subject = wanted->subject[0] ? wanted->subject : message->subject;
    json_t *letters = json_object();
    for (msi_priority each = MSI_DISTRESS; each <= MSI_ROUTINE; each++) {
        char letter =
            (char)(wanted->navtex_subject[0] ? toupper((unsigned char)wanted->navtex_subject[0])
                                             : telegraph_subject(message, subject, each));
        json_object_set_new(letters, msi_priority_name(each), json_stringn(&letter, 1));
    }
    return letters;
}

json_t *terms_settle(const terms *wanted, const config *settings, msi_priority highest,
                     msi_message *message, int64_t now, sc_error *err)
{
    msi_address address;
    if (!settle_address(wanted, message, &address, err))
        return NULL;
    msi_priority priority = settle_priority(wanted, settings, highest, message);
    int64_t repeat = wanted->repeat_every;
    return json_pack("{s:o, s:s, s:o, s:o, s:b, s:I, s:I, s:I}", "navtex_subjects",
                     settle_letters(wanted, message), "priority", msi_priority_name(priority),
                     "address", msi_address_to_json(&address), "bearers",
                     bearers_to_json(wanted->bearers), "encrypt", wanted->encrypt, "starts_at",
                     (json_int_t)wanted->starts_at, "valid_until",
                     (json_int_t)settle_end(wanted, settings, message, now), "repeat_every",
                     (json_int_t)(repeat < 0 ? terms_usual_repeat(settings, priority) : repeat));
}
