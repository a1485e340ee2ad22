#include "proto/msi/text/notice.h"

#include <string.h>

#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/msi/text/positions.h"
#include "proto/msi/text/scan.h"

enum {
    HEADING_LINES = 6,
    LINE_START = 200,     /* bytes that tell what a line is */
    MESSAGE_START = 8192, /* bytes that are read of a message that is too long */
};

text_file notice_file(const msi_options *options, msi_batch *batch, sc_error *err)
{
    return (text_file){options->now, batch, err, TEXT_MAX_CORNERS, TEXT_MAX_FILE_CANCELS};
}

const char *notice_next_line(const char *at)
{
    at += strcspn(at, "\n");
    return at + (*at == '\n');
}

char *notice_plain_line(const char *at)
{
    size_t size = 0;
    while (size < LINE_START && at[size] && at[size] != '\n')
        size++;
    return scan_plain(at, size);
}

bool notice_open(text_notice *notice, text_file *file, const char *format, const char *start,
                 const char *end)
{
    msi_message *message = msi_batch_add(file->batch, format, file->err);
    if (!message)
        return false;
    while (start < end && (unsigned char)*start <= ' ' && *start != '\033')
        start++;
    while (end > start && (unsigned char)end[-1] <= ' ')
        end--;
    size_t size = end - start;
    bool whole = size <= TEXT_MAX_EXAMINED;
    message->text = mem_copy(start, size);
    *notice = (text_notice){.file = file,
                            .message = message,
                            .plain = scan_plain(start, whole ? size : MESSAGE_START),
                            .whole = whole};
    return true;
}

/* Whether the line before `line` leads on to it, so that what it starts with is no heading. */
static bool is_continued(const char *plain, const char *line)
{
    return scan_follows(plain, line,
                        "CANCEL|CEL|CANCELS|MSG|MESSAGE|AND|SEE|TO|FROM|UNTIL|AT|OF|"
                        "IN|BETWEEN|THRU|,");
}

static void read_name(text_notice *notice, const char *line)
{
    char *alone = notice_plain_line(line);
    const char *end = alone;
    text_date date;
    series_name name;
    if (!notice->origin.day || !date_take(&end, &date))
        end = alone;
    if (series_take(&end, &name) && name.certain && (name.year || !name.long_range) &&
        (name.year || strchr(name.series, ' ') || strcmp(name.series, "WARNING") != 0) &&
        !scan_find(end, "CANCELLED|CANCELED|REFERS", "", ""))
        notice->name = name;
    free(alone);
}

static void read_origin(text_notice *notice, const char *line, bool first)
{
    char *alone = notice_plain_line(line);
    const char *end = alone;
    text_date date;
    scan_take(&end, "DTG:|DTG|DATE:|ISSUED AT|ISSUED:|ISSUED");
    if (date_take(&end, &date) && date.timed && !scan_sees(end, "TO|THRU|UNTIL|AND|-|LT|LOCAL") &&
        (first || (date.zoned && (!*end || strcmp(end, ".") == 0))))
        notice->origin = date;
    free(alone);
}

/* A missing year is that of the series number, or of a date just ahead in the text, or else the
 * latest that is not in the future. */
static int64_t settle_origin(const text_notice *notice)
{
    text_date origin = notice->origin;
    int64_t mentioned;
    if (!origin.year && origin.month)
        origin.year = notice->name.year;
    if (!origin.year && date_find(notice->plain, &mentioned)) {
        int64_t time = date_before(origin, mentioned + NS_PER_DAY);
        if (time > mentioned - 3 * NS_PER_DAY)
            return time;
    }
    return date_before(origin, notice->file->now + NS_PER_DAY);
}

void notice_read_heading(text_notice *notice)
{
    const char *line = notice->plain;
    for (int i = 0; i < HEADING_LINES && *line; i++, line = notice_next_line(line)) {
        if (scan_shape(line, "1. "))
            break;
        if (is_continued(notice->plain, line))
            continue;
        if (!notice->origin.day)
            read_origin(notice, line, i == 0);
        if (!notice->name.series[0])
            read_name(notice, line);
    }
    if (notice->origin.day)
        notice->message->issued = settle_origin(notice);
}

static void add_aliases(text_notice *notice)
{
    msi_message *message = notice->message;
    series_name name = notice->name;
    if (!name.series[0] || (message->id && strcmp(message->id, series_format(&name).text) == 0))
        return;
    msi_names_add(message->aliases, series_format(&name).text);
    name.year = 0;
    if (strcmp(name.series, "WZ") == 0)
        msi_names_add(message->aliases, series_format(&name).text);
}

void notice_finish(text_notice *notice)
{
    msi_message *message = notice->message;
    add_aliases(notice);
    if (notice->name.long_range && !message->issuer)
        msi_message_label(&message->issuer, notice->name.series);
    if (!message->subject)
        subject_read(notice);
    urgency_read(notice);
    if (!notice->whole) {
        msi_message_warn(message, "the text is over 1 MiB, so it was not examined for positions "
                                  "or cancellations");
    } else {
        cancel_read(notice);
        if (!message->geometry)
            message->geometry = positions_read(notice->plain, message, &notice->file->corners_left);
    }
    if (!message->geometry)
        json_object_del(message->details, "geometry_partial");
    free(notice->plain);
}
