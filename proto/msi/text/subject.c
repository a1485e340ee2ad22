/* A message's subject: its first words, past the lines that only route, date or number it. */
#include <string.h>

#include "proto/msi/text/notice.h"
#include "proto/msi/text/scan.h"

enum {
    MOST_LINES = 24,
    ENOUGH = 48, /* bytes; shorter lines, which mostly name the sea area, are joined */
    LONGEST = 120,
};

static bool is_routing(const text_notice *notice, const char *plain)
{
    const char *at = plain;
    text_date date;
    series_name name;
    if (date_take(&at, &date) && date.timed && (notice->origin.day || !*at))
        return true;
    at = plain;
    if (notice->name.series[0] && series_take(&at, &name) && name.number == notice->name.number)
        return !strchr(at, ' ') || (date_take(&at, &date) && !*at);
    bool code = strlen(plain) <= 6 && scan_shape(plain, "AA") && strpbrk(plain, "0123456789");
    return !*plain || code ||
           scan_sees(plain, "UNCLASSIFIED|MSGID|RMKS|DNC|CHART|CHARTS|SECURITE|ZCZC");
}

/* Skips the message's own number where the text runs on from it. */
static const char *skip_number(const text_notice *notice, const char *line, const char *plain)
{
    const char *end = plain;
    series_name name;
    if (notice->name.series[0] && series_take(&end, &name) && name.number == notice->name.number &&
        name.year) {
        line += strcspn(line, "/\n");
        line += strspn(line, "/0123456789");
        line += strspn(line, ". ");
    }
    return scan_shape(line, "9. ") ? line + 3 : line;
}

void subject_read(text_notice *notice)
{
    buffer subject = {0};
    const char *line = notice->message->text;
    bool prose = strcmp(notice->message->format, "text") == 0;
    for (int i = 0; i < MOST_LINES && *line && subject.size < ENOUGH; i++) {
        char *plain = notice_plain_line(line);
        bool blank = !*plain, title = scan_find(plain, "FORECAST", "", "");
        if (!is_routing(notice, plain)) {
            const char *start = skip_number(notice, line, plain);
            size_t size = strcspn(start, "\n");
            buffer_append(&subject, start, size < 2 * LONGEST ? size : 2 * LONGEST);
            buffer_append(&subject, " ", 1);
        }
        free(plain);
        if (subject.size && (blank || title || prose))
            break;
        line = notice_next_line(line);
    }
    if (subject.size > LONGEST) {
        size_t cut = LONGEST;
        while (cut > ENOUGH && subject.data[cut] != ' ')
            cut--;
        while (cut && (subject.data[cut] & 0xC0) == 0x80)
            cut--;
        subject.data[cut] = '\0';
    }
    msi_message_label(&notice->message->subject, buffer_text(&subject));
    if (!notice->message->subject)
        msi_message_label(&notice->message->subject, notice->message->id);
    buffer_free(&subject);
}
