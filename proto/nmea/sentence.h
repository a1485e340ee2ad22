/* Sentences of IEC 61162-1, with the tag blocks of IEC 61162-450, and their six-bit armour. */
#pragma once

#include "common/util/buffer.h"
#include "common/util/error.h"

enum {
    NMEA_MAX_LINE = 1024, /* makers' sentences pass the standard's 82 characters */
    NMEA_MAX_FIELDS = 32,
};

typedef struct {
    char talker[3];
    char type[4];
    char source[16]; /* the tag block's s:, or "" */
    size_t count;
    const char *fields[NMEA_MAX_FIELDS]; /* they point into `text`; those past `count` are "" */
    char text[NMEA_MAX_LINE + 1];
} nmea_sentence;

/* Reads a line without its end, checking each checksum. */
bool nmea_parse(const char *line, size_t size, nmea_sentence *out, sc_error *err);

/* Appends `body`, such as "$AIAMK,1,2", with its checksum and CR LF; and before it a tag block of
 * `tags`, such as "s:AI0001", unless that is NULL. */
void nmea_write(const char *tags, const char *body, buffer *out);

/* Appends bytes as six-bit characters, and returns the count of fill bits. */
int nmea_armour(const uint8_t *data, size_t size, buffer *out);

/* The reverse. Bits short of a last whole byte are made up with zeros. */
bool nmea_unarmour(const char *text, int fill_bits, buffer *out, sc_error *err);
