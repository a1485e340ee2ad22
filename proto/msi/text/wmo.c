/* Bulletins under a WMO abbreviated heading, "TTAAii CCCC YYGGgg [BBB]" (WMO-No. 386, Part II). */
#include <string.h>

#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/msi/text/notice.h"
#include "proto/msi/text/positions.h"
#include "proto/msi/text/scan.h"

enum {
    LEADING_LINES = 3, /* a start mark, a sequence number and the like */
    TITLE_LINES = 12,
};

typedef struct {
    const char *code;
    const char *event;
    msi_priority priority;
    bool replaces; /* whether each issue takes the place of the last */
} product;

/* By the first three letters of the AWIPS id. */
static const product AWIPS_PRODUCTS[] = {
    {"HSF", "High Seas Forecast", MSI_ROUTINE, true},
    {"OFF", "Offshore Waters Forecast", MSI_ROUTINE, true},
    {"CWF", "Coastal Waters Forecast", MSI_ROUTINE, true},
    {"NSH", "Nearshore Marine Forecast", MSI_ROUTINE, true},
    {"GLF", "Great Lakes Forecast", MSI_ROUTINE, true},
    {"ICE", "Ice Forecast", MSI_ROUTINE, true},
    {"TWD", "Tropical Weather Discussion", MSI_ROUTINE, true},
    {"TWO", "Tropical Weather Outlook", MSI_ROUTINE, true},
    {"TCP", "Tropical Cyclone Advisory", MSI_SAFETY, true},
    {"TCM", "Tropical Cyclone Forecast", MSI_SAFETY, true},
    {"SMW", "Special Marine Warning", MSI_SAFETY, false},
    {"MWS", "Marine Weather Statement", MSI_SAFETY, false},
    {"MWW", "Marine Weather Message", MSI_SAFETY, false},
    {"TSU", "Tsunami Message", MSI_URGENCY, false},
};

/* By the heading's first letters; the last fits any. */
static const product HEADINGS[] = {
    {"WE", "Tsunami Message", MSI_URGENCY, false},
    {"WT", "Tropical Cyclone Warning", MSI_SAFETY, false},
    {"W", "meteorological warning", MSI_SAFETY, false},
    {"FQ", "meteorological forecast", MSI_ROUTINE, true},
    {"FP", "meteorological forecast", MSI_ROUTINE, true},
    {"F", "meteorological forecast", MSI_ROUTINE, false},
    {"ST", "ice report", MSI_SAFETY, false},
    {"", "meteorological bulletin", MSI_ROUTINE, false},
};

static bool is_heading(const char *plain)
{
    if (!scan_shape(plain, "AAAA99 AAAA 999999"))
        return false;
    return !plain[18] || (scan_shape(plain + 18, " AAA") && !plain[22]);
}

static bool is_leader(const char *plain)
{
    return scan_sees(plain, "ZCZC") || (strlen(plain) <= 5 && !plain[strspn(plain, "0123456789")]);
}

static const product *find_product(const char *heading, const char *awips)
{
    for (size_t i = 0; i < COUNT_OF(AWIPS_PRODUCTS); i++)
        if (strncmp(awips, AWIPS_PRODUCTS[i].code, 3) == 0)
            return &AWIPS_PRODUCTS[i];
    const product *found = HEADINGS;
    while (strncmp(heading, found->code, strlen(found->code)) != 0)
        found++;
    return found;
}

/* The heading has only the day. A local date in the text is within two days of it. */
static void read_issue_time(text_notice *notice, const char *group)
{
    text_date date;
    int64_t mentioned, time = 0;
    char *alone = mem_copy(group, 6);
    const char *at = alone;
    if (date_take(&at, &date)) {
        if (date_find(notice_next_line(group), &mentioned))
            time = date_before(date, mentioned + 2 * NS_PER_DAY);
        if (!time || time < mentioned - 3 * NS_PER_DAY)
            time = date_before(date, notice->file->now + NS_PER_DAY);
    } else {
        msi_message_warn(notice->message, "the heading's time %s is impossible", alone);
    }
    notice->message->issued = time;
    free(alone);
}

/* The first line of words, past the codes and the instructions to broadcasters. */
static void read_title(msi_message *message)
{
    const char *line = notice_next_line(message->text);
    for (int i = 0; i < TITLE_LINES && *line && !message->subject; i++) {
        char *plain = notice_plain_line(line), *written = mem_copy(line, strcspn(line, "\n"));
        if (scan_is_letter(*plain) && strchr(plain, ' ') &&
            !scan_sees(plain, "BULLETIN -|PAN PAN|SECURITE"))
            msi_message_label(&message->subject, written);
        free(plain);
        free(written);
        line = notice_next_line(line);
    }
}

static void read_identity(text_notice *notice, const char *heading, const char *awips)
{
    msi_message *message = notice->message;
    const char *bbb = heading[18] ? heading + 19 : "";
    const product *kind = find_product(heading, awips);
    msi_message_label(&message->id, heading);
    message->issuer = mem_copy(heading + 7, 4);
    msi_message_label(&message->event, kind->event);
    msi_message_rank(message, kind->priority);
    /* "Pxx" is one part of a long bulletin, and "AAx" or "RRx" may only add to an earlier one. */
    bool part = bbb[0] == 'P' || (!*awips && (bbb[0] == 'A' || bbb[0] == 'R'));
    if (kind->replaces)
        message->edition = mem_printf("%.11s%s%s%s%s", heading, *awips ? " " : "", awips,
                                      part ? " " : "", part ? bbb : "");
    json_object_set_new(message->details, "heading", json_stringn(heading, 18));
    if (*bbb)
        json_object_set_new(message->details, "bbb", json_string(bbb));
    if (*awips)
        json_object_set_new(message->details, "awips", json_string(awips));
    if (kind->replaces || scan_shape(heading, "WT") || scan_shape(heading, "WE"))
        positions_mark_partial(message);
}

static bool is_awips(const char *plain)
{
    size_t size = strspn(plain, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789");
    return size >= 4 && size <= 6 && !plain[size] && scan_shape(plain, "AAA") &&
           !scan_sees(plain, "PAN PAN|MAYDAY|PART|URGENT|GALE|STORM");
}

static bool add_bulletin(text_file *file, const char *start, const char *end)
{
    text_notice notice;
    if (!notice_open(&notice, file, "wmo", start, end))
        return false;
    char *heading = notice_plain_line(start);
    char *second = notice_plain_line(notice_next_line(notice.plain));
    read_identity(&notice, heading, is_awips(second) ? second : "");
    if (is_heading(heading) && scan_shape(notice.plain, "AAAA99 AAAA 999999"))
        read_issue_time(&notice, notice.plain + 12);
    free(heading);
    free(second);
    read_title(notice.message);
    if (notice.whole)
        vtec_read(&notice);
    notice_finish(&notice);
    return true;
}

msi_verdict wmo_read(const char *text, text_file *file)
{
    const char *start = NULL, *end = NULL;
    size_t leaders = 0;
    for (const char *line = text, *next; *line; line = next) {
        char *plain = notice_plain_line(line);
        bool heading = is_heading(plain), blank = !*plain;
        bool framing = is_leader(plain) || strcmp(plain, "NNNN") == 0;
        bool number = framing && scan_is_digit(*plain);
        free(plain);
        next = notice_next_line(line);
        if (heading && start && !add_bulletin(file, start, end))
            return MSI_REFUSED;
        start = heading ? line : start;
        if (!start && !blank && (!framing || ++leaders > LEADING_LINES))
            return MSI_NOT_MINE;
        if (!framing || (number && !*(next + strspn(next, " \n"))))
            end = next;
    }
    if (!start)
        return MSI_NOT_MINE;
    return add_bulletin(file, start, end) ? MSI_READ : MSI_REFUSED;
}
