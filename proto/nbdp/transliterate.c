/* navtex_text_transliterate: the spelling of each character, and of those whose meaning depends on
 * their neighbours. */
#include <string.h>

#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/nbdp/alphabet.h"
#include "proto/nbdp/navtex_text.h"
#include "proto/nbdp/spelling.h"
#include "proto/nbdp/text_changes.h"

#define DIGITS "0123456789"
#define SUPERSCRIPTS "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"

typedef struct {
    uint32_t code;
    size_t size; /* in the source */
    char text[8];
} character;

typedef struct {
    buffer *out;
    text_changes changes;
    character before;
    char last;      /* that was written */
    bool apart;     /* a word that follows needs a space */
    bool in_quotes; /* on this line */
} writer;

/* Runs that mean something else than their characters do. */
static const char *const PHRASES[][2] = {
    {"<=", " AT MOST "}, {">=", " AT LEAST "}, {"=<", " AT MOST "}, {"!=", " NOT "},
    {"<>", " NOT "},     {"->", " TO "},       {"N°", " NR "},      {"Nº", " NR "},
    {"n°", " NR "},      {"nº", " NR "},       {"с.ш.", "N"},       {"ю.ш.", "S"},
    {"в.д.", "E"},       {"з.д.", "W"},        {"С.Ш.", "N"},       {"Ю.Ш.", "S"},
    {"В.Д.", "E"},       {"З.Д.", "W"},
};

/* A byte that is not UTF-8 reads as U+FFFD, and a full-width form as its ASCII. */
static character read_character(const char *at)
{
    uint8_t lead = (uint8_t)*at;
    character read = {lead, lead < 0x80 ? 1 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4, ""};
    if (lead >= 0x80 && !text_is_utf8(at, strnlen(at, read.size)))
        return (character){0xFFFD, 1, "\uFFFD"};
    memcpy(read.text, at, read.size);
    if (read.size > 1)
        read.code &= 0xFFu >> (read.size + 1);
    for (size_t i = 1; i < read.size; i++)
        read.code = read.code << 6 | ((uint8_t)at[i] & 0x3F);
    if (read.code >= 0xFF01 && read.code <= 0xFF5E)
        read.code -= 0xFEE0;
    return read;
}

static bool is_among(character one, const char *set)
{
    return one.code && strstr(set, one.text);
}

static bool is_digit(uint32_t code)
{
    return code >= '0' && code <= '9';
}

static bool is_latin(uint32_t code)
{
    return (code | 0x20) >= 'a' && (code | 0x20) <= 'z';
}

static bool is_letter(uint32_t code)
{
    return is_latin(code) || (code >= 0xC0 && code < 0x2B0) || (code >= 0x300 && code < 0x500);
}

static bool is_space(uint32_t code)
{
    return code == ' ' || code == '\t' || code == 0xA0 || (code >= 0x2000 && code <= 0x200A) ||
           code == 0x202F || code == 0x205F || code == 0x3000;
}

static bool is_line_end(uint32_t code)
{
    return (code >= '\n' && code <= '\r') || code == 0x85 || code == 0x2028 || code == 0x2029;
}

static void write_text(writer *self, const char *text)
{
    for (; *text; text++) {
        bool is_word = is_latin((uint8_t)*text) || is_digit((uint8_t)*text);
        if (self->apart && (is_word || strchr("(+-", *text)) && !strchr(" \n(", self->last))
            buffer_append(self->out, " ", 1);
        buffer_append(self->out, text, 1);
        self->last = *text;
        self->apart = false;
    }
}

static void write_spelling(writer *self, const char *from, const char *spelling)
{
    char padded[24];
    text_copy(padded, sizeof padded, spelling ? spelling : "?");
    const char *bare = text_trim(padded);
    self->apart |= spelling && spelling[0] == ' ';
    write_text(self, bare);
    self->apart |= spelling && spelling[0] && spelling[strlen(spelling) - 1] == ' ';
    text_changes_note(&self->changes, from, bare, !spelling);
}

/* Whether what follows a degree sign is the minutes of a position. */
static bool are_minutes(const char *at)
{
    size_t digits = strspn(at, DIGITS);
    if (digits < 1 || digits > 2)
        return false;
    at += digits;
    if (*at == '.' || *at == ',')
        at += 1 + strspn(at + 1, DIGITS);
    character mark = read_character(at);
    return is_among(mark, "'′’´`ʹ") ||
           (is_among(mark, "NSEW") && !is_letter(read_character(at + 1).code) && at[1] != '/');
}

/* The spelling of a sign that follows a digit, where that differs. It may take a space too. */
static const char *spell_after_digit(const writer *self, character *sign, const char *rest)
{
    character next = read_character(rest);
    if (is_among(*sign, "°º˚")) {
        size_t gap = is_space(next.code) ? next.size : 0;
        if (!are_minutes(rest + gap))
            return " DEG ";
        sign->size += gap;
        return "-";
    }
    if (is_among(*sign, "\"”") && !self->in_quotes)
        return "''";
    if (!is_digit(next.code))
        return NULL;
    return sign->code == '*'   ? "X"
           : sign->code == '~' ? " TO "
           : sign->code == '^' ? " POWER "
           : sign->code == '!' ? ". "
                               : NULL;
}

static const char *spell(writer *self, character *one, const char *rest)
{
    character next = read_character(rest);
    const char *special = is_digit(self->before.code) ? spell_after_digit(self, one, rest) : NULL;
    if (special)
        return special;
    if (is_among(*one, "\"“”„"))
        self->in_quotes = !self->in_quotes;
    if (one->code == '*' && self->last == '\n' && is_space(next.code))
        return "-";
    if (one->code == 0x3BC && is_latin(next.code))
        return " MICRO";
    /* As hemispheres, these are north in Russian and south in Greek: spelt, they would swap. */
    if (is_among(*one, "СсΝ") && !is_letter(next.code) &&
        (is_among(self->before, "'′’\"″") || (is_digit(self->before.code) && one->code != 0x441)))
        return NULL;
    if (one->code < ' ' || (one->code >= 0x7F && one->code < 0xA0))
        return " ";
    char ascii[2] = {(char)one->code};
    return nbdp_spelling(one->code, one->code < 0x80 ? ascii : one->text);
}

static size_t write_phrase(writer *self, const char *at)
{
    for (size_t i = 0; i < COUNT_OF(PHRASES); i++) {
        const char *phrase = PHRASES[i][0];
        if (*at != *phrase || strncmp(at, phrase, strlen(phrase)) != 0 ||
            (is_letter(self->before.code) && is_letter(read_character(at).code)))
            continue;
        write_spelling(self, phrase, PHRASES[i][1]);
        return strlen(phrase);
    }
    return 0;
}

/* Writes one character, and returns how many bytes that took from the source. */
static size_t write_character(writer *self, character one, const char *rest)
{
    char plain[2] = {(char)(is_latin(one.code) ? one.code & ~0x20u : one.code)};
    if (is_line_end(one.code)) {
        size_t returns = one.code == '\r' ? strspn(rest, "\r") : 0;
        bool before_feed = one.code == '\r' && rest[returns] == '\n';
        for (size_t i = 0; i <= (before_feed ? 0 : returns); i++)
            write_text(self, "\n");
        self->in_quotes = false;
        return one.size + returns + before_feed;
    }
    if (is_space(one.code)) {
        write_text(self, " ");
    } else if (one.code < 0x80 && nbdp_is_printable(plain[0])) {
        write_text(self, plain);
        if (one.size > 1)
            text_changes_note(&self->changes, one.text, plain, false);
    } else {
        if (is_digit(self->before.code) && is_among(one, SUPERSCRIPTS))
            write_text(self, " POWER ");
        write_spelling(self, one.text, spell(self, &one, rest));
    }
    return one.size;
}

void navtex_text_transliterate(const char *text, buffer *out, json_t *changes)
{
    writer self = {.out = out, .changes.list = changes, .last = '\n'};
    while (*text) {
        character one = read_character(text);
        size_t taken = write_phrase(&self, text);
        text += taken ? taken : write_character(&self, one, text + one.size);
        self.before = one;
    }
    text_changes_close(&self.changes);
}
