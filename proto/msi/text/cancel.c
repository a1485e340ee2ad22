/* Cancellation clauses (IMO MSC.1/Circ.1310). A wrong cancellation loses a warning, so a clause
 * that is partial, conditional, deferred or damaged gives a warning and ends nothing. */
#include <string.h>

#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/msi/text/notice.h"
#include "proto/msi/text/scan.h"

enum {
    SENTENCE_REACH = 160, /* characters that are read on either side of a clause */
    QUOTED = 70,
    MOST_CLAUSES = 100,
};

static const char THIS_MESSAGE[] = "THIS MSG|THIS MESSAGE|THIS WARNING|THIS NAVWARN|THIS NOTICE|"
                                   "THIS BULLETIN|THIS BROADCAST|THIS MESS|THIS ONE";
static const char CONDITIONS[] =
    "IF|WHEN|UNLESS|UNTIL|ONCE|UPON|AFTER|ON COMPLETION|ON RECEIPT|AS SOON AS|PROVIDED|SUBJECT TO|"
    "EXCEPT|WILL|SHALL|SHOULD|WOULD|NOT|NEVER|EFFECTIVE|WITH EFFECT|WEF|TOMORROW|IN PART|PARTLY";
static const char PLAIN_CONDITIONS[] = "IF|UNLESS|ONCE|UPON|ON COMPLETION|AS SOON AS|WHEN";
static const char PASSIVE[] = "IS CANCELLED|ARE CANCELLED|IS CANCELED|ARE CANCELED|CANCELLED|"
                              "CANCELED|IS HEREBY CANCELLED|IS NOW CANCELLED|HAS BEEN CANCELLED";

typedef struct {
    const char *start;
    json_t *names;
    bool itself, paragraph, doubtful;
} clause;

static void warn_clause(text_notice *notice, const char *start, const char *outcome)
{
    char *quoted = mem_copy(start, strnlen(start, QUOTED));
    for (char *c = quoted; *c; c++)
        if (scan_shape(c, ".\n"))
            c[0] = c[1] = '\0';
        else if (*c == '\n')
            *c = ' ';
    msi_message_warn(notice->message, "\"%s\" %s", quoted, outcome);
    free(quoted);
}

static bool has_words(const char *start, const char *end, const char *phrases)
{
    char *words = mem_copy(start, end - start);
    bool found = scan_find(words, phrases, "", "FURTHER NOTICE|POSSIBLE");
    free(words);
    return found;
}

/* Back to the last full stop. Some texts have none, so on the lines before the clause's own only
 * the plainest conditions count. */
static bool condition_precedes(const char *plain, const char *at)
{
    const char *start = at, *line = NULL;
    for (; start > plain && at - start < SENTENCE_REACH && start[-1] != '.'; start--)
        if (!line && start[-1] == '\n' &&
            !scan_follows(plain, start, ",|:|THEN|NOT|WILL|SHALL|TO|BE"))
            line = start;
    line = line ? line : start;
    return has_words(line, at, CONDITIONS) || has_words(start, line, PLAIN_CONDITIONS) ||
           (line < at && scan_sees(line, "AT|ON|FROM|AS OF|AS FROM")) ||
           scan_follows(plain, at, "TO|MAY|T|DONT");
}

/* On to the full stop or line end. A remark after a comma is a reason, unless it opens with a
 * condition. */
static bool condition_follows(const char *at)
{
    const char *next = at;
    text_date date;
    bool remark = scan_take(&next, ",|-|(");
    if (scan_sees(next, CONDITIONS) ||
        scan_sees(next, "PARA|PARAS|PARAGRAPH|PART|ITEM|SECTION|"
                        "THRU|THROUGH|TO|AT|ON|FROM|AS OF|AS FROM") ||
        date_take(&next, &date) || (*at == '-' && scan_is_digit(at[1])) || scan_is_lost(*at))
        return true;
    size_t size = 0;
    while (size < SENTENCE_REACH && at[size] && at[size] != '.' && at[size] != '\n')
        size++;
    return !remark && has_words(at, at + size, CONDITIONS);
}

static bool take_header(const char **at, clause *found)
{
    const char *start = scan_skip(*at);
    if (!scan_shape(start, "AA99") || scan_is_alnum(start[4]) || scan_is_lost(start[4]) ||
        scan_shape(start + 4, "/9") || scan_sees(start, "WZ|NO|NR"))
        return false;
    if (strncmp(start + 2, "00", 2) == 0)
        found->doubtful = true; /* any number of messages may have the serial 00 */
    json_array_append_new(found->names, json_stringn(start, 4));
    *at = start + 4;
    return true;
}

/* "(GA28)" is a second name; "(63)" is a chart region. */
static void take_brackets(const char **at, clause *found)
{
    const char *end = *at;
    if (!scan_take(&end, "("))
        return;
    const char *other = end;
    series_name name;
    if (series_take(&other, &name) && strcmp(name.series, "WZ") == 0 && scan_sees(other, ")")) {
        json_array_append_new(found->names, json_string(series_format(&name).text));
        end = other;
    } else if (!take_header(&end, found) && !scan_take(&end, "GEN"))
        for (int region; scan_number(&end, 1, 2, &region);)
            scan_take(&end, ",");
    if (scan_take(&end, ")"))
        *at = end;
}

static bool take_name(const char **at, clause *found, series_name *context)
{
    const char *end = *at;
    series_name name;
    if (scan_take(at, THIS_MESSAGE))
        return found->itself = true;
    if (scan_take(at, "THIS PARAGRAPH|THIS PARA"))
        return found->paragraph = true;
    scan_take(&end, "NAVTEX MESSAGE|NAVTEX MSG|NAVTEX|MESSAGE|MSG");
    if (!take_header(&end, found)) {
        end = *at;
        if (!series_take(&end, &name))
            return false;
        /* A number by itself may as well be a count or the next paragraph's. */
        if (!name.series[0] && !name.year &&
            (name.digits < 3 || (*end && *end != '\n' && !scan_sees(end, ",|.|(|AND"))))
            return false;
        if (series_complete(&name, context))
            json_array_append_new(found->names, json_string(series_format(&name).text));
        else
            found->doubtful = true;
        *context = name;
    }
    take_brackets(&end, found);
    *at = end;
    return true;
}

static const char *take_names(const text_notice *notice, const char *at, clause *found)
{
    series_name context = notice->name;
    for (const char *next = at;
         json_array_size(found->names) <= TEXT_MAX_CANCELS && take_name(&next, found, &context);) {
        at = next;
        bool comma = scan_take(&next, ",|;");
        if (!scan_take(&next, "AND|&") && !comma && !scan_shape(next, " 9"))
            break;
    }
    return at;
}

/* A missing year or month is the first that fits after the time of origin. With only a series
 * year to go by, it is that year, or around the new year the next. */
static int64_t settle_end(const text_notice *notice, text_date date)
{
    int64_t issued = notice->message->issued, now = notice->file->now, new_year;
    if (issued)
        return date_after(date, issued - NS_PER_DAY);
    int64_t time = date_after(date, now - (date.month ? 90 : 7) * NS_PER_DAY);
    if (date.year || !date.month ||
        !utc_from_civil(notice->name.year + 1, 1, 1, 0, 0, 0, &new_year))
        return time;
    if (time >= new_year && time < new_year + 180 * NS_PER_DAY && now > new_year - 90 * NS_PER_DAY)
        return time;
    date.year = notice->name.year;
    return date_after(date, 0);
}

static bool is_unclear_time(const char *end, text_date date)
{
    const char *next = end + (*end == ' ');
    if (scan_is_lost(*next) || scan_is_digit(*next) || scan_sees(end, "OR|UNLESS|IF|AT"))
        return true;
    if (!date.month && (scan_is_letter(*scan_skip(end)) || scan_is_lost(*scan_skip(end))))
        return true; /* a damaged month, or another zone */
    return scan_sees(end, "LT|LOCAL|(LT|(LOCAL");
}

static void read_own_end(text_notice *notice, const clause *found, const char *at, text_date date)
{
    msi_message *message = notice->message;
    int64_t time = is_unclear_time(at, date) ? 0 : settle_end(notice, date);
    /* NAVAREA coordinators name the day after the last; others may mean the last itself. */
    if (time && !date.timed && !notice->name.long_range)
        time += NS_PER_DAY;
    if (time && time < message->issued && notice->origin.day && !notice->origin.year &&
        !notice->name.year)
        message->issued = date_before(notice->origin, time);
    if (!time || time < message->issued) {
        warn_clause(notice, found->start, "gives no usable time, so the message has no end");
        return;
    }
    if (message->valid_until && message->valid_until != time)
        msi_message_warn(message, "the text gives more than one end, and the latest is used");
    if (time > message->valid_until)
        message->valid_until = time;
}

static void add_names(text_notice *notice, const clause *found)
{
    msi_message *message = notice->message;
    size_t index, count = json_array_size(found->names);
    const json_t *each;
    if (json_array_size(message->cancels) + count > TEXT_MAX_CANCELS ||
        count > notice->file->cancels_left) {
        warn_clause(notice, found->start, "is past the limit on cancellations, and ends nothing");
        return;
    }
    notice->file->cancels_left -= count;
    json_array_foreach (found->names, index, each) {
        const char *name = json_string_value(each);
        if ((!message->id || strcmp(name, message->id) != 0) &&
            strcmp(name, series_format(&notice->name).text) != 0)
            msi_names_add(message->cancels, name);
    }
}

static const char *read_active(text_notice *notice, const char *at, clause *found)
{
    scan_take(&at, "AND REPLACES|AND SUPERSEDES|:");
    const char *end = take_names(notice, at, found), *after = end;
    bool conditional = condition_precedes(notice->plain, found->start);
    bool others = json_array_size(found->names) > 0;
    text_date date;
    scan_take(&after, "AT|ON|AFTER|BY|,|:|-");
    if (found->itself && !conditional && date_take(&after, &date)) {
        read_own_end(notice, found, after, date);
        if (others)
            warn_clause(notice, found->start, "takes effect later, so it ends no other message");
        return after;
    }
    bool garbled = found->itself && *end == ' ' && (scan_is_digit(end[1]) || scan_is_lost(end[1]));
    if (end == at || conditional || garbled || found->doubtful || condition_follows(end)) {
        warn_clause(notice, found->start, "is not a plain cancellation, so it ends nothing");
        return end;
    }
    add_names(notice, found);
    if (found->itself)
        json_object_set_new(notice->message->details, "cancels_itself", json_true());
    scan_take(&after, "AND");
    const char *rest = scan_skip(after);
    rest += strspn(rest, "0123456789");
    if (after > end && (*rest == '/' || scan_is_lost(*rest)))
        warn_clause(notice, found->start, "has a number that cannot be read, which is not ended");
    return end;
}

/* "COASTAL WARNING NR. 390/18 NOV 14 IS CANCELLED", from the start of a sentence or line. */
static const char *read_passive(text_notice *notice, const char *at, clause *found)
{
    const char *end = take_names(notice, at, found);
    text_date date;
    if (end == at)
        return at;
    const char *names_end = end;
    if (!scan_take(&end, PASSIVE)) {
        scan_take(&end, "OF|DATED");
        date_take(&end, &date);
        if (!scan_take(&end, found->itself ? "WILL BE CANCELLED|EXPIRES|IS VALID UNTIL" : PASSIVE))
            return names_end;
    }
    const char *after = end;
    scan_take(&after, "AT|ON");
    if (found->itself && !json_array_size(found->names) && date_take(&after, &date))
        read_own_end(notice, found, after, date);
    else if (found->doubtful || condition_follows(end) || condition_precedes(notice->plain, at) ||
             scan_follows(notice->plain, at, "IN|OF|BY|PER|TO|SEE"))
        warn_clause(notice, at, "is not a plain cancellation, so it ends nothing");
    else
        add_names(notice, found);
    return end;
}

static bool starts_sentence(const char *plain, const char *at)
{
    return at == plain || at[-1] == '\n' || scan_follows(plain, at, ".");
}

void cancel_read(text_notice *notice)
{
    const char *plain = notice->plain;
    if (!scan_find(plain, "CAN CEL|CANCELS|CANCELLED|CANCELED|CNL|EXPIRES|VALID UNTIL", "", ""))
        return;
    json_t *names = json_array();
    int clauses = 0;
    for (const char *at = plain; *at; at = scan_skip(at)) {
        if (scan_sees(at, "CAN CEL|CANCELS|CNL|CANCELLED|CANCELED") && ++clauses > MOST_CLAUSES) {
            msi_message_warn(notice->message, "only the first %d cancellation clauses were read",
                             MOST_CLAUSES);
            break;
        }
        clause found = {.start = at, .names = names};
        const char *end = at;
        json_array_clear(names);
        if (scan_take(&end, "CAN CEL|CANCELS|CNL"))
            end = read_active(notice, end, &found);
        else if (scan_take(&end, "CANCELLED|CANCELED") && scan_follows(plain, at, "IS|ARE|BE"))
            warn_clause(notice, at, "names no message plainly, so it ends nothing");
        else if (scan_is_alnum(*at) && starts_sentence(plain, at))
            end = read_passive(notice, at, &found);
        at = end > at ? end : scan_next(at);
    }
    json_decref(names);
}
