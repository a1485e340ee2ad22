#include "proto/nbdp/navtex_text.h"

#include <limits.h>
#include <string.h>

#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/nbdp/text_changes.h"

#define DIGITS "0123456789"
#define COLUMN_GAP "   " /* two spaces may only end a sentence */
#define LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"

enum {
    MARK = 4,
    /* A line of about these widths was probably ended by an editor, not by its author. */
    FILLED_FROM = 60,
    FILLED_TO = 90,
    LONGEST_HEADING = 24,
    /* How much shorter a line may be, so as not to end it in such a place: */
    BETWEEN_PARTS = 24,
    INSIDE_NUMBER = 48,
    INSIDE_WORD = 200,
};

static bool is_in(char character, const char *set)
{
    return character && strchr(set, character);
}

static bool is_mark(const char *text)
{
    return memcmp(text, "ZCZC", MARK) == 0 || memcmp(text, "NNNN", MARK) == 0;
}

/* Whether a line end in place of this space would leave nothing else inside a mark. */
static bool splits_mark(const char *line, size_t space)
{
    for (size_t left = 1; left < MARK && left <= space; left++) {
        char joined[MARK + 1] = "";
        memcpy(joined, line + space - left, left);
        memcpy(joined + left, line + space + 1, strnlen(line + space + 1, MARK - left));
        if (is_mark(joined))
            return true;
    }
    return false;
}

static bool is_hemisphere(const char *word)
{
    return is_in(word[0], "NSEW") && !is_in(word[1], LETTERS);
}

/* What it costs to end a line before `at`, which is not its start. */
static int break_cost(const char *line, size_t at)
{
    char last = line[at - 1];
    if (line[at] != ' ') {
        bool in_number = is_in(last, DIGITS ".,-'") && is_in(line[at], DIGITS ".,-'NSEW") &&
                         at > 1 && is_in(line[at - 2], DIGITS ".,-'");
        return INSIDE_WORD + (in_number ? INSIDE_NUMBER : is_in(last, ",/)") ? 0 : BETWEEN_PARTS);
    }
    const char *next = line + at + 1;
    bool after_degrees = at >= 3 && strncmp(line + at - 3, "DEG", 3) == 0;
    bool after_number = is_in(last, DIGITS "'") || after_degrees;
    if (splits_mark(line, at) || (after_number && (is_in(*next, DIGITS) || is_hemisphere(next) ||
                                                   strncmp(next, "DEG", 3) == 0)))
        return INSIDE_NUMBER;
    size_t end = at - (last == ',' && at > 1);
    bool after_latitude =
        end > 1 && is_in(line[end - 1], "NS") && is_in(line[end - 2], DIGITS "' ");
    if (after_latitude && is_in(*next, DIGITS))
        return INSIDE_NUMBER - 1;
    return after_number && strspn(next, LETTERS) <= 3 ? BETWEEN_PARTS : 0;
}

static size_t best_break(const char *line)
{
    size_t best = NAVTEX_LINE;
    int best_score = INT_MIN;
    for (size_t at = NAVTEX_LINE; at > 0; at--) {
        int score = line[at - 1] == ' ' ? INT_MIN : (int)at - break_cost(line, at);
        if (score > best_score) {
            best_score = score;
            best = at;
        }
    }
    return best;
}

/* Whether the next line only goes on with this one's sentence: it is no item, heading or row. */
static bool runs_on(const char *line, const char *next)
{
    size_t width = strlen(line), word = strspn(next, LETTERS);
    return width >= FILLED_FROM && width <= FILLED_TO && !is_in(line[width - 1], ".:?=") &&
           word > 0 && !(word <= 3 && is_in(next[word], ".)")) &&
           !memchr(next, ':', strnlen(next, LONGEST_HEADING)) && !strstr(line, COLUMN_GAP) &&
           !strstr(next, COLUMN_GAP);
}

static void append_words(buffer *line, const char *text)
{
    for (; *text; text++)
        if (text[0] != ' ' || text[1] != ' ')
            buffer_append(line, text, 1);
}

/* Appends the full lines that come off the front of `pending`, and leaves the rest there. */
static void take_full_lines(buffer *pending, buffer *out)
{
    size_t at = 0;
    while (pending->size - at > NAVTEX_LINE) {
        const char *line = buffer_text(pending) + at;
        size_t width = best_break(line);
        buffer_printf(out, "%.*s\n", (int)width, line);
        at += width + (line[width] == ' ');
    }
    if (!at)
        return;
    pending->size -= at;
    memmove(pending->data, pending->data + at, pending->size + 1);
}

/* Lines that fit stay as they are. With `refill`, what is left of one that does not may start the
 * next. A run of empty lines becomes one. */
static void wrap(buffer *text, bool refill)
{
    buffer out = {0}, pending = {0};
    char *rest = (char *)text->data;
    for (const char *line = ""; line;) {
        const char *next = rest ? text_trim(strsep(&rest, "\n")) : NULL;
        if (pending.size || strlen(line) > NAVTEX_LINE) {
            append_words(&pending, line);
            size_t before = out.size;
            take_full_lines(&pending, &out);
            bool carries = refill && next && out.size > before && runs_on(line, next);
            buffer_append(&pending, carries ? " " : "\n", 1);
            if (!carries) {
                buffer_append(&out, pending.data, pending.size);
                pending.size = 0;
            }
        } else if (*line || (out.size > 1 && out.data[out.size - 2] != '\n')) {
            buffer_printf(&out, "%s\n", line);
        }
        line = next;
    }
    while (out.size && out.data[out.size - 1] == '\n')
        out.data[--out.size] = 0;
    buffer_free(&pending);
    buffer_free(text);
    *text = out;
}

static void insert(buffer *text, size_t at, char character)
{
    buffer_append(text, &character, 1);
    memmove(text->data + at + 1, text->data + at, text->size - 1 - at);
    text->data[at] = (uint8_t)character;
}

/* Breaks up the mark that `text` ends with, if it does: by a hyphen in its middle or, if it lies
 * `across` a line end, by a full stop before that. */
static void defuse_end(buffer *text, bool across, text_changes *changes)
{
    char mark[MARK + 1] = "";
    size_t stop = 0, at = text->size;
    for (int missing = MARK; missing && at; at--) {
        if (across && text->data[at - 1] == '\n')
            stop = at - 1;
        else
            mark[--missing] = (char)text->data[at - 1];
    }
    if (!is_mark(mark))
        return;
    char *from = mem_strdup(buffer_text(text) + at);
    insert(text, stop ? stop : at + MARK / 2, stop ? '.' : '-');
    text_changes_note(changes, from, buffer_text(text) + at, false);
    free(from);
}

/* Returns whether there was anything to defuse. */
static bool defuse(buffer *text, bool across, text_changes *changes)
{
    buffer out = {0};
    for (size_t i = 0; i < text->size; i++) {
        buffer_append(&out, text->data + i, 1);
        if (is_in((char)text->data[i], "CN"))
            defuse_end(&out, across, changes);
    }
    /* A last N would run into the message's own NNNN. */
    if (across && out.size && out.data[out.size - 1] == 'N') {
        buffer_append(&out, ".", 1);
        text_changes_note(changes, "N", "N.", false);
    }
    bool changed = out.size != text->size;
    buffer_free(text);
    *text = out;
    return changed;
}

void navtex_text_prepare(const char *text, buffer *out, json_t *changes)
{
    buffer work = {0};
    navtex_text_transliterate(text, &work, changes);
    text_changes defused = {.list = changes};
    defuse(&work, false, &defused);
    wrap(&work, true);
    while (defuse(&work, true, &defused))
        wrap(&work, false);
    buffer_append(out, buffer_text(&work), work.size);
    buffer_free(&work);
    text_changes_close(&defused);
}

char *navtex_text_frame(const char *header, const char *body)
{
    return mem_printf("\nZCZC %s\n%s\nNNNN\n\n", header, body);
}

size_t navtex_text_distance(const char *sent, const char *heard)
{
    for (; *sent && *sent == *heard; sent++)
        heard++;
    size_t length = strlen(heard);
    size_t *row = mem_alloc(length + 1, sizeof *row);
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *sent; sent++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t changed = diagonal + (*sent != heard[j - 1]);
            size_t skipped = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            diagonal = row[j];
            row[j] = changed < skipped ? changed : skipped;
        }
    }
    size_t distance = row[length];
    free(row);
    return distance;
}
