/* NAVAREA warnings and NGA's HYDROLANT, HYDROPAC and HYDROARC, one or many to a file. */
#include <string.h>
#include <strings.h>

#include "common/util/json.h"
#include "proto/msi/text/notice.h"
#include "proto/msi/text/scan.h"

enum {
    FEW_CORNERS = 16,   /* too few to count against a file */
    PREAMBLE_LINES = 5, /* that may stand before a heading and belong to its warning */
};

/* What the line before leaves the next one free to be. */
typedef enum {
    LEADS,   /* it ends in a word that needs what follows */
    RUNS_ON, /* a heading here would only be a mention */
    CLOSED,  /* a sentence has ended */
    DATED,   /* it holds only a time of origin */
    FRESH,   /* no warning is open */
} line_state;

static bool is_heading(const char *plain, line_state before)
{
    const char *at = plain;
    series_name name;
    text_date date;
    if (date_take(&at, &date) && before == CLOSED)
        before = DATED;
    if (before <= RUNS_ON || !scan_sees(at, "NAV AREA|HYDROLANT|HYDROPAC|HYDROARC") ||
        !series_take(&at, &name) || !name.long_range || !name.year ||
        scan_sees(at, ",|AND|IS|ARE|HAS|REFERS|CANCELLED|CANCELED"))
        return false;
    return before != CLOSED || !*at || strcmp(at, ".") == 0 || scan_sees(at, "(") ||
           scan_is_letter(*at) || date_take(&at, &date);
}

static line_state state_after(const char *plain, const char *line, const char *next,
                              bool blank_next)
{
    const char *at = plain;
    text_date date;
    if (date_take(&at, &date) && date.zoned && !*at)
        return DATED;
    if (scan_follows(plain, plain + strlen(plain), "CANCEL|CEL|AND|SEE|TO|OF|IN|AT|UNTIL|,|:"))
        return LEADS;
    if (!blank_next && scan_follows(plain, plain + strlen(plain), "MSG|MESSAGE"))
        return LEADS;
    while (next > line && (unsigned char)next[-1] <= ' ')
        next--;
    return blank_next || (next > line && strchr("./=-", next[-1])) ? CLOSED : RUNS_ON;
}

/* A number with no text of its own is an entry in a list of warnings. */
static bool is_list_entry(const char *plain, const char *next)
{
    series_name name;
    if (!series_take(&plain, &name) || strlen(plain) > strlen("(99,99)."))
        return false;
    char *following = notice_plain_line(next + strspn(next, " \t\n"));
    const char *at = following;
    bool bare = !*at || scan_sees(at, "NNNN") || (scan_shape(at, "9. ") && *at != '1') ||
                (series_take(&at, &name) && name.long_range && strlen(at) <= strlen("(99,99)."));
    free(following);
    return bare;
}

/* The NNNN that ends a line, or NULL. */
static const char *find_end_mark(const char *line, const char *next)
{
    while (next > line && (unsigned char)next[-1] <= ' ')
        next--;
    return next - line >= 4 && strncasecmp(next - 4, "NNNN", 4) == 0 ? next - 4 : NULL;
}

static msi_message *add_warning(text_file *file, const char *start, const char *end,
                                const char *heading)
{
    text_notice notice;
    if (!notice_open(&notice, file, "navarea", start, end))
        return NULL;
    msi_message *message = notice.message;
    if (heading) {
        char *plain = notice_plain_line(heading);
        const char *at = plain;
        text_date date;
        date_take(&at, &date);
        series_take(&at, &notice.name);
        free(plain);
    }
    notice_read_heading(&notice);
    if (notice.name.series[0])
        msi_message_label(&message->id, series_format(&notice.name).text);
    else
        msi_message_warn(message, "no series and number were found, so the warning has no id");
    msi_message_label(&message->event, "navigational warning");
    msi_message_rank(message, MSI_SAFETY);
    notice_finish(&notice);
    return message;
}

static void spend(size_t *left, size_t amount)
{
    *left -= amount < *left ? amount : *left;
}

msi_message *msi_read_navarea(const char *text, const msi_options *options, msi_batch *batch,
                              sc_error *err)
{
    text_file file = notice_file(options, batch, err);
    const char *end = text + strlen(text), *mark = find_end_mark(text, end);
    /* The warnings of one file share its limits, though each comes in a call of its own. */
    for (size_t i = 0; i < batch->count; i++) {
        spend(&file.corners_left, json_int(batch->messages[i]->details, "corners"));
        spend(&file.cancels_left, json_array_size(batch->messages[i]->cancels));
    }
    size_t before = file.corners_left;
    msi_message *message = add_warning(&file, text, mark ? mark : end, NULL);
    if (message && before - file.corners_left > FEW_CORNERS)
        json_object_set_new(message->details, "corners", json_integer(before - file.corners_left));
    return message;
}

typedef struct {
    text_file *file;
    const char *text;
    const char *start;   /* of the text that no warning has taken */
    const char *heading; /* of the open warning, or NULL */
    size_t lines;        /* since `start`, without the blank ones */
    const char *mark;    /* the last NNNN before the first heading, or NULL */
    bool found;
} splitter;

/* Ends the open warning; text with no heading is a warning too, once the file is known. */
static bool close_at(splitter *s, const char *end, const char *next)
{
    bool has_text = s->lines && s->start + strspn(s->start, " \n\t=-") < end;
    bool added = !has_text || add_warning(s->file, s->start, end, s->heading);
    s->start = next;
    s->heading = NULL;
    s->lines = 0;
    return added;
}

static bool open_at(splitter *s, const char *line, const char *start)
{
    if (!s->found && s->mark && !close_at(s, s->mark, notice_next_line(s->mark)))
        return false;
    if (s->heading && !close_at(s, start, start))
        return false;
    if (s->lines > PREAMBLE_LINES + 1) {
        msi_batch_problem(s->file->batch,
                          "the text before byte %td has no heading, and is left out",
                          start - s->text);
        s->start = start;
    }
    s->heading = line;
    return s->found = true;
}

msi_verdict navarea_read(const char *text, text_file *file)
{
    splitter s = {.file = file, .text = text, .start = text};
    line_state state = FRESH;
    const char *previous = text;
    for (const char *line = text, *next; *line; line = next) {
        next = notice_next_line(line);
        if (line + strspn(line, " \t\n") >= next) {
            next = line + strspn(line, " \t\n");
            continue;
        }
        char *plain = notice_plain_line(line);
        bool early = !s.heading && s.lines <= PREAMBLE_LINES;
        bool heading = is_heading(plain, early && state == CLOSED ? FRESH : state);
        line_state after = state_after(plain, line, next, next[strspn(next, " \t")] == '\n');
        if (after == DATED && state == LEADS)
            after = CLOSED;
        if (early && after == RUNS_ON && !heading)
            after = FRESH;
        if (heading && state == CLOSED && s.heading && is_list_entry(plain, next))
            heading = false;
        free(plain);
        if (heading && (s.found || early || state >= DATED) &&
            !open_at(&s, line, state == DATED ? previous : line))
            return MSI_REFUSED;
        s.lines++;
        const char *mark = find_end_mark(line, next);
        s.mark = mark ? mark : s.mark;
        if (mark && s.found && !close_at(&s, mark, next))
            return MSI_REFUSED;
        state = mark ? FRESH : after == FRESH && s.heading ? RUNS_ON : after;
        previous = line;
    }
    if (!s.found)
        return MSI_NOT_MINE;
    return close_at(&s, s.start + strlen(s.start), NULL) ? MSI_READ : MSI_REFUSED;
}
