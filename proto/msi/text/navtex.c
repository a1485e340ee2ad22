/* NAVTEX messages (M.540-2 Annex II), alone or among a receiver's other output. */
#include <string.h>

#include "common/util/mem.h"
#include "proto/msi/text/notice.h"
#include "proto/msi/text/scan.h"

enum {
    LINE_START = 24 /* bytes that tell chatter or an end mark from text */
};

/* The subject indicators of the NAVTEX Manual; any other letter is routine. */
static const struct {
    char letter;
    msi_priority priority;
    const char *event;
} SUBJECTS[] = {
    {'A', MSI_SAFETY, "navigational warning"},
    {'B', MSI_SAFETY, "meteorological warning"},
    {'C', MSI_SAFETY, "ice report"},
    {'D', MSI_URGENCY, "search and rescue"},
    {'E', MSI_ROUTINE, "meteorological forecast"},
    {'F', MSI_ROUTINE, "pilot and VTS service"},
    {'G', MSI_ROUTINE, "AIS service"},
    {'H', MSI_ROUTINE, "LORAN"},
    {'J', MSI_SAFETY, "satellite navigation"},
    {'K', MSI_ROUTINE, "electronic navigation aid"},
    {'L', MSI_SAFETY, "navigational warning"},
    {'Z', MSI_ROUTINE, "no messages on hand"},
};

typedef struct {
    const char *mark; /* NULL if there is none */
    const char *body;
    char header[5]; /* empty if it cannot be made out */
} opening;

static char upper(char c)
{
    return c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c;
}

static const char *skip_spaces(const char *at)
{
    while (*at == ' ' || *at == '\t' || strncmp(at, "\xC2\xA0", 2) == 0)
        at += *at == '\xC2' ? 2 : 1;
    return at;
}

/* How many of the four characters at `at` are lost, or 4 if they are not `mark`. */
static int count_lost(const char *at, const char *mark)
{
    int lost = 0;
    for (int i = 0; i < 4; i++) {
        char c = upper(at[i]);
        bool right = mark[i] == 'A'   ? scan_is_letter(c)
                     : mark[i] == '9' ? scan_is_digit(c)
                                      : c == mark[i];
        if (!right && !scan_is_lost(c))
            return 4;
        lost += !right;
    }
    return lost;
}

static bool starts_line(const char *text, const char *at)
{
    for (int i = 0; i < 8 && at > text && at[-1] != '\n' && (unsigned char)at[-1] <= ' '; i++)
        at--;
    return at == text || at[-1] == '\n' || (at - text >= 4 && count_lost(at - 4, "NNNN") == 0);
}

/* Once a file is known to be NAVTEX, a start mark counts even without a header. */
static opening find_opening(const char *text, const char *at, bool known)
{
    for (; *(at += strcspn(at, "Zz*_")); at++) {
        int lost = count_lost(at, "ZCZC");
        if (lost > 2)
            continue;
        const char *header = skip_spaces(at + 4);
        opening found = {.mark = at};
        if (count_lost(header, "AA99") < (lost ? 2 : 4)) {
            found.body = skip_spaces(header + 4);
            for (int i = 0; i < 4; i++)
                found.header[i] = upper(header[i]);
            if (*found.body == '\n' || starts_line(text, at))
                return found;
        } else if (!lost && known && starts_line(text, at)) {
            found.body = header;
            return found;
        }
    }
    return (opening){0};
}

/* "NNN", "NN*N" and the like, on a line of their own. */
static bool is_damaged_end(const char *plain)
{
    size_t size = strlen(plain), letters = 0;
    for (size_t i = 0; i < size; i++)
        letters += plain[i] == 'N';
    if (size == 4 && letters == 3)
        return true;
    return size <= 5 && letters >= (size == 4 ? 1 : 2) && strspn(plain, "N*_ ") == size;
}

/* Not the letters in "A NUMBER SUCH AS NNNN IS", which have words on both sides. */
static const char *find_end_mark(const char *at, const char *limit)
{
    for (; limit - at >= 4; at++) {
        if (upper(*at) != 'N' || count_lost(at, "NNNN") != 0)
            continue;
        while (at + 4 < limit && upper(at[4]) == 'N' && scan_is_letter(upper(at[-1])))
            at++; /* a word that ends in N runs into the mark */
        if (at[-1] != ' ' || at + 5 >= limit || at[4] != ' ' || !scan_is_alnum(upper(at[5])))
            return at;
    }
    return NULL;
}

static const char *line_after(const char *line, const char *limit)
{
    const char *end = memchr(line, '\n', limit - line);
    return end ? end + 1 : limit;
}

/* Copies a message's lines, without a modem's prompts, and returns where the text after it starts.
 * `fault` says what was wrong with the end mark. */
static const char *take_body(const char *line, const char *limit, buffer *body, const char **fault)
{
    const char *mark = find_end_mark(line, limit), *end = mark ? mark : limit;
    *fault = mark ? NULL : "missing";
    for (const char *next; line < end; line = next) {
        next = line_after(line, end);
        char *plain = scan_plain(line, next - line < LINE_START ? next - line : LINE_START);
        bool damaged = !mark && is_damaged_end(plain), prompt = scan_sees(plain, "CMD:");
        bool signal_lost = scan_sees(plain, ">>> FEC|*** DISCONNECTED|*** STBY|*** TIMEOUT");
        free(plain);
        if (damaged || signal_lost || (prompt && !mark)) {
            *fault = damaged ? "damaged" : "missing";
            return line;
        }
        if (!prompt)
            buffer_append(body, line, next - line);
    }
    return mark ? mark + 4 : limit;
}

static void read_header(text_notice *notice, const char *header)
{
    msi_message *message = notice->message;
    if (scan_shape(header, "AA99")) {
        msi_message_label(&message->id, header);
        json_object_set_new(message->details, "station", json_stringn(header, 1));
        json_object_set_new(message->details, "subject_letter", json_stringn(header + 1, 1));
        json_object_set_new(message->details, "serial", json_integer(strtol(header + 2, NULL, 10)));
    } else {
        msi_message_warn(message, "the header \"%s\" is damaged, so the message has no id", header);
    }
    /* Some stations relay NAVAREA warnings under whatever letter is free. */
    char letter = notice->name.long_range && header[1] != 'D' ? 'A' : header[1];
    msi_message_rank(message, scan_is_letter(letter) ? MSI_ROUTINE : MSI_SAFETY);
    for (size_t i = 0; i < COUNT_OF(SUBJECTS); i++)
        if (SUBJECTS[i].letter == letter) {
            msi_message_rank(message, SUBJECTS[i].priority);
            msi_message_label(&message->event, SUBJECTS[i].event);
        }
    if (letter == 'D' && scan_find(notice->plain, "PIRACY|PIRATES|ARMED ROBBERY", "", ""))
        msi_message_label(&message->event, "piracy");
    if (letter == 'D' && scan_find(notice->plain, "TSUNAMI", "", ""))
        msi_message_label(&message->event, "tsunami");
}

static bool add_message(text_file *file, const opening *start, const buffer *body,
                        const char *fault)
{
    text_notice notice;
    if (!notice_open(&notice, file, "navtex", buffer_text(body), buffer_text(body) + body->size))
        return false;
    msi_message *message = notice.message;
    size_t lost = 0;
    for (const char *c = message->text; *c; c++)
        lost += *c == '*';
    if (fault)
        msi_message_warn(message, "the end mark NNNN is %s, so the text may be incomplete", fault);
    if (lost)
        msi_message_warn(message, "characters were lost in reception: %zu, shown as *", lost);
    notice_read_heading(&notice);
    read_header(&notice, start->header);
    notice_finish(&notice);
    if (!message->text[0]) {
        msi_batch_drop_last(file->batch);
        msi_batch_problem(file->batch, "the message \"%s\" has no text", start->header);
    }
    return true;
}

/* An end mark between messages closes one whose start was not heard. */
static void note_fragments(text_file *file, const char *text, const char *at, const char *limit)
{
    for (const char *mark; at < limit && (mark = find_end_mark(at + 1, limit)); at = mark + 4)
        if (mark - at > 8)
            msi_batch_problem(file->batch,
                              "the text that ends at byte %td has no ZCZC line, and "
                              "is left out",
                              mark - text);
    /* What is left is a modem's chatter, unless it reads like a warning. */
    static const char *const TELLING[] = {"NAVAREA",  "HYDROLANT", "HYDROPAC",
                                          "HYDROARC", "WARNING",   "MAYDAY"};
    char *rest = mem_copy(at, at < limit ? (size_t)(limit - at) : 0);
    for (size_t i = 0; i < COUNT_OF(TELLING); i++)
        if (strcasestr(rest, TELLING[i]))
            msi_batch_problem(
                file->batch, "the text from byte %td has no ZCZC line, and is left out", at - text);
    free(rest);
}

msi_verdict navtex_read(const char *text, text_file *file)
{
    if (!find_opening(text, text, false).mark)
        return MSI_NOT_MINE;
    const char *rest = text, *text_end = text + strlen(text), *fault;
    size_t before = file->batch->count;
    for (opening start = find_opening(text, text, true), next; start.mark; start = next) {
        note_fragments(file, text, rest, start.mark);
        next = find_opening(text, start.body, true);
        buffer body = {0};
        rest = take_body(start.body, next.mark ? next.mark : text_end, &body, &fault);
        bool added = add_message(file, &start, &body, fault);
        buffer_free(&body);
        if (!added)
            return MSI_REFUSED;
    }
    note_fragments(file, text, rest, text_end);
    if (file->batch->count > before)
        return MSI_READ;
    error_fill(file->err, ERROR_INVALID, "body", "the NAVTEX message has no text after its header");
    return MSI_REFUSED;
}
