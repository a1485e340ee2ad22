#include "proto/nmea/sentence.h"

#include <string.h>

#include "common/util/text.h"

static uint8_t checksum(const char *text, size_t size)
{
    uint8_t sum = 0;
    while (size--)
        sum ^= (uint8_t)*text++;
    return sum;
}

/* Checks the "*hh" that ends `text`, and cuts it off. */
static bool take_checksum(char *text, const char *what, sc_error *err)
{
    char *star = strrchr(text, '*');
    uint8_t given;
    if (!star || !text_unhex(star + 1, &given, 1))
        return error_set(err, ERROR_INVALID, NULL, "the %s does not end with a checksum", what);
    *star = '\0';
    return given == checksum(text, strlen(text)) ||
           error_set(err, ERROR_INVALID, NULL, "the %s's checksum is %02X, not %02X", what,
                     checksum(text, strlen(text)), given);
}

/* Returns what follows the tag blocks, or NULL. */
static char *take_tags(char *text, nmea_sentence *out, sc_error *err)
{
    while (*text == '\\') {
        char *tags = text + 1, *end = strchr(tags, '\\');
        if (!end) {
            error_fill(err, ERROR_INVALID, NULL, "a tag block is not closed");
            return NULL;
        }
        *end = '\0';
        if (!take_checksum(tags, "tag block", err))
            return NULL;
        for (char *tag; (tag = strsep(&tags, ","));)
            if (strncmp(tag, "s:", 2) == 0)
                text_copy(out->source, sizeof out->source, tag + 2);
        text = end + 1;
    }
    return text;
}

bool nmea_parse(const char *line, size_t size, nmea_sentence *out, sc_error *err)
{
    if (size > NMEA_MAX_LINE)
        return error_set(err, ERROR_TOO_LARGE, NULL, "the line is longer than %d characters",
                         NMEA_MAX_LINE);
    *out = (nmea_sentence){0};
    for (size_t i = 0; i < size; i++)
        if ((out->text[i] = line[i]) < ' ' || line[i] > '~')
            return error_set(err, ERROR_INVALID, NULL, "the line is not printable ASCII");
    char *rest = take_tags(out->text, out, err);
    if (!rest)
        return false;
    if (*rest != '$' && *rest != '!')
        return error_set(err, ERROR_INVALID, NULL, "a sentence starts with $ or !");
    if (!take_checksum(++rest, "sentence", err))
        return false;
    const char *address = strsep(&rest, ",");
    if (strlen(address) != 5)
        return error_set(err, ERROR_INVALID, NULL, "\"%.20s\" is not a talker and a type", address);
    memcpy(out->talker, address, 2);
    memcpy(out->type, address + 2, 3);
    for (size_t i = 0; i < NMEA_MAX_FIELDS; i++) {
        out->count += rest != NULL;
        out->fields[i] = rest ? strsep(&rest, ",") : "";
    }
    return !rest ||
           error_set(err, ERROR_TOO_LARGE, NULL, "there are over %d fields", NMEA_MAX_FIELDS);
}

void nmea_write(const char *tags, const char *body, buffer *out)
{
    if (tags)
        buffer_printf(out, "\\%s*%02X\\", tags, checksum(tags, strlen(tags)));
    buffer_printf(out, "%s*%02X\r\n", body, checksum(body + 1, strlen(body + 1)));
}

int nmea_armour(const uint8_t *data, size_t size, buffer *out)
{
    size_t characters = (8 * size + 5) / 6;
    for (size_t i = 0; i < characters; i++) {
        size_t byte = 6 * i / 8;
        unsigned pair = (unsigned)data[byte] << 8 | (byte + 1 < size ? data[byte + 1] : 0);
        unsigned value = pair >> (10 - 6 * i % 8) & 63;
        buffer_printf(out, "%c", value + (value < 40 ? '0' : '`' - 40));
    }
    return (int)(6 * characters - 8 * size);
}

bool nmea_unarmour(const char *text, int fill_bits, buffer *out, sc_error *err)
{
    size_t length = strlen(text);
    if (fill_bits < 0 || fill_bits > 5 || (fill_bits && !length))
        return error_set(err, ERROR_INVALID, NULL, "there cannot be %d fill bits", fill_bits);
    for (const char *at = text; *at; at++)
        if (*at < '0' || *at > 'w' || (*at > 'W' && *at < '`'))
            return error_set(err, ERROR_INVALID, NULL, "'%c' is not a six-bit character", *at);
    size_t bits = 6 * length - (size_t)fill_bits, size = (bits + 7) / 8;
    uint8_t *bytes = memset(buffer_reserve(out, size), 0, size);
    for (size_t i = 0; i < bits; i++) {
        int value = text[i / 6] - (text[i / 6] < '`' ? '0' : '`' - 40);
        bytes[i / 8] |= (uint8_t)((value >> (5 - i % 6) & 1) << (7 - i % 8));
    }
    out->size += size;
    return true;
}
