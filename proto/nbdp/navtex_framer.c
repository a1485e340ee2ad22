#include "proto/nbdp/navtex_framer.h"

#include <string.h>

enum {
    MARK = 4,
    HEADER = 4,
    LONGEST_HEADER_LINE = 7, /* with a lost shift, a stray space and a lost CR */
};

/* The character that came `age` before the newest; a line end before the first. */
static char recall(const navtex_framer *self, size_t age)
{
    return self->recent[age].character ? self->recent[age].character : '\n';
}

/* How many characters were lost from a mark that ended `age` ago; MARK if it is not that mark. */
static int losses(const navtex_framer *self, const char *mark, size_t age)
{
    int lost = 0;
    for (size_t i = 0; i < MARK; i++) {
        char heard = recall(self, age + MARK - 1 - i);
        if (heard != mark[i] && heard != '*')
            return MARK;
        lost += heard == '*';
    }
    return lost;
}

static bool is_damaged_mark(const navtex_framer *self, const char *mark, const char *as_figures,
                            size_t age)
{
    char before = recall(self, age + MARK);
    return (losses(self, mark, age) == 1 &&
            (before == '\n' || (before == '*' && recall(self, age + MARK + 1) == '\n'))) ||
           (losses(self, as_figures, age) == 0 && before == '*');
}

/* The digit that shares its signal with a letter. */
static char as_digit(char character)
{
    static const char TOP_ROW[] = "PQWERTYUIO";
    const char *found = strchr(TOP_ROW, character);
    return found ? (char)('0' + (found - TOP_ROW)) : character;
}

/* Fills in the header, and returns where the text starts. */
static char *read_header(char *raw, char header[HEADER + 1])
{
    raw += *raw == '*' ? 1 : strspn(raw, " ");
    size_t line = strcspn(raw, "\n"), word = strcspn(raw, " \n"), used = 0;
    bool shift_lost = word > HEADER && raw[2] == '*' && raw[4] != '*';
    for (size_t i = 0; i < HEADER; i++) {
        used += i == 2 && shift_lost;
        header[i] = used < word ? raw[used++] : '*';
        if (i >= 2 && shift_lost)
            header[i] = as_digit(header[i]);
    }
    if (line <= LONGEST_HEADER_LINE && used + strspn(raw + used, "* ") == line)
        return raw + line + (raw[line] == '\n');
    raw += used;
    raw += strspn(raw, " ");
    return raw + (*raw == '\n');
}

/* Ends the message, less its newest `drop` characters. Its last one came `age` ago. */
static void finish(navtex_framer *self, bool complete, size_t drop, size_t age)
{
    size_t count = self->raw.size;
    if (self->open && count > drop) {
        char *raw = (char *)self->raw.data;
        size_t size = count - drop;
        if (complete && size > 1 && raw[size - 1] == '*' && raw[size - 2] == '\n')
            size--; /* the shift before NNNN */
        raw[size] = 0;
        navtex_received message = {.complete = complete,
                                   .first_sample = self->first_sample,
                                   .last_sample = self->recent[age].sample,
                                   .ebn0_db = self->ebn0_sum / (double)count,
                                   .centre_hz = self->centre_sum / (double)count};
        char *text = read_header(raw, message.header);
        for (size_t end = strlen(text); end && text[end - 1] == '\n';) {
            text[--end] = 0;
            if (complete)
                break;
        }
        for (const char *at = text; *at; at++)
            message.lost += *at == '*';
        message.text = text;
        self->handler(self->context, &message);
    }
    buffer_free(&self->raw);
    self->open = false;
    self->ebn0_sum = self->centre_sum = 0;
}

/* Starts a message whose ZCZC ended `age` ago. */
static void begin(navtex_framer *self, size_t age)
{
    finish(self, false, age + MARK, age + MARK);
    self->open = true;
    self->first_sample = self->recent[age + MARK - 1].sample;
    /* So that ZCZCZC is not two marks. */
    for (size_t i = 0; i < MARK; i++)
        self->recent[age + i].character = ' ';
}

/* Ends the message if its last line, which ended `age` ago, is a damaged NNNN. */
static bool end_at_damaged_mark(navtex_framer *self, size_t age)
{
    if (!is_damaged_mark(self, "NNNN", ",,,,", age))
        return false;
    finish(self, true, age + MARK, age);
    return true;
}

void navtex_framer_take(navtex_framer *self, const nbdp_character *heard)
{
    if (!heard->character) {
        navtex_framer_flush(self);
        return;
    }
    navtex_framer_advance(self, heard->sample);
    memmove(self->recent + 1, self->recent, sizeof self->recent - sizeof *heard);
    self->recent[0] = *heard;
    if (self->open) {
        buffer_append(&self->raw, &heard->character, 1);
        self->ebn0_sum += heard->ebn0_db;
        self->centre_sum += heard->centre_hz;
    }
    if (losses(self, "ZCZC", 0) == 0)
        begin(self, 0);
    else if (heard->character == ' ' && is_damaged_mark(self, "ZCZC", "+:+:", 1))
        begin(self, 1);
    else if (losses(self, "NNNN", 0) == 0)
        finish(self, true, MARK, 0);
    else if (heard->character == '\n')
        end_at_damaged_mark(self, 1);
    if (self->raw.size >= NAVTEX_FRAMER_LIMIT)
        finish(self, false, 0, 0);
}

void navtex_framer_advance(navtex_framer *self, int64_t sample)
{
    if (self->recent[0].character &&
        (double)(sample - self->recent[0].sample) > NAVTEX_FRAMER_SILENCE_S * self->sample_rate)
        navtex_framer_flush(self);
}

void navtex_framer_flush(navtex_framer *self)
{
    if (!end_at_damaged_mark(self, 0))
        finish(self, false, 0, 0);
    memset(self->recent, 0, sizeof self->recent);
}
