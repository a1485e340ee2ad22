#include "proto/vdes/presentation.h"

#include <stdio.h>
#include <string.h>

#include "common/util/mem.h"
#include "common/util/text.h"

enum {
    MAX_MMSI = 999999999,
    ARMOUR_LIMIT = 8192,
    ARMOUR_PER_PART = 36, /* keeps a sentence within 82 characters */
    SATELLITE = 2,
};

/* Reads the fields in order. An empty one is 0. */
typedef struct {
    const nmea_sentence *sentence;
    size_t at;
    sc_error *err;
    bool failed;
} cursor;

static unsigned take_number(cursor *from, const char *name, int64_t min, int64_t max)
{
    const char *text = from->sentence->fields[from->at++];
    int64_t value = 0;
    if (!from->failed && !text_to_int(text[0] ? text : "0", min, max, &value)) {
        error_fill(from->err, ERROR_INVALID, NULL,
                   "%s: the %s must be from %lld to %lld, not \"%.20s\"", from->sentence->type,
                   name, (long long)min, (long long)max, text);
        from->failed = true;
    }
    return (unsigned)value;
}

static pi_verdict finish(const char *armour, unsigned fill, size_t limit, buffer *data,
                         sc_error *err)
{
    if (!nmea_unarmour(armour, (int)fill, data, err))
        return PI_MALFORMED;
    if (data->size && data->size <= limit)
        return PI_WHOLE;
    error_fill(err, ERROR_INVALID, NULL, "the data must have 1 to %zu bytes", limit);
    return PI_MALFORMED;
}

static pi_verdict read_edm(cursor *from, pi_request *request, buffer *data)
{
    *request = (pi_request){.on_vde = true};
    request->sequence = take_number(from, "sequence", 0, 9999);
    request->source = take_number(from, "source", 0, MAX_MMSI);
    request->destination = take_number(from, "destination", 0, MAX_MMSI);
    const char *armour = from->sentence->fields[from->at++];
    unsigned fill = take_number(from, "count of fill bits", 0, 5);
    return from->failed ? PI_MALFORMED : finish(armour, fill, PI_MAX_EDM_BYTES, data, from->err);
}

/* The place of a sender's message with that sequence; for a first part, else the oldest place. */
static int find_place(pi_reader *self, const char *sender, unsigned sequence, bool first)
{
    for (int i = 0; i < PI_OPEN_MESSAGES; i++)
        if (self->open[i].next && self->open[i].request.sequence == sequence &&
            strncmp(self->open[i].sender, sender, sizeof self->open[i].sender - 1) == 0)
            return i;
    return first ? (int)(self->turn++ % PI_OPEN_MESSAGES) : -1;
}

/* Later parts may leave the fields before their data empty. */
static pi_verdict read_part(pi_reader *self, const char *sender, cursor *from, bool addressed,
                            pi_request *request, buffer *data)
{
    unsigned total = take_number(from, "count of parts", 1, PI_MAX_PARTS);
    unsigned number = take_number(from, "part's number", 1, total);
    pi_request asked = {.sequence = take_number(from, "sequence", 0, 99)};
    asked.source = take_number(from, "source", 0, MAX_MMSI);
    asked.destination = addressed ? take_number(from, "destination", number == 1, MAX_MMSI) : 0;
    take_number(from, "channel", 0, 3);
    asked.message_id = take_number(from, "message ID", 0, 15);
    asked.by_satellite = take_number(from, "format", 0, SATELLITE) == SATELLITE;
    const char *armour = from->sentence->fields[from->at++];
    unsigned fill = take_number(from, "count of fill bits", 0, number == total ? 5 : 0);
    if (from->failed)
        return PI_MALFORMED;
    int place = find_place(self, sender, asked.sequence, number == 1);
    if (number == 1) {
        buffer_free(&self->open[place].armour);
        text_copy(self->open[place].sender, sizeof self->open[place].sender, sender);
        self->open[place].request = asked;
        self->open[place].total = total;
    } else if (place < 0 || self->open[place].next != number || self->open[place].total != total ||
               self->open[place].armour.size > ARMOUR_LIMIT) {
        if (place >= 0)
            self->open[place].next = 0;
        error_fill(from->err, ERROR_INVALID, NULL,
                   "part %u of %u does not follow the one before it", number, total);
        return PI_MALFORMED;
    }
    buffer_printf(&self->open[place].armour, "%s", armour);
    self->open[place].next = number < total ? number + 1 : 0;
    *request = self->open[place].request;
    return number < total ? PI_PASSED_OVER
                          : finish(buffer_text(&self->open[place].armour), fill, ARMOUR_LIMIT, data,
                                   from->err);
}

pi_verdict pi_read(pi_reader *self, const char *sender, const nmea_sentence *sentence,
                   pi_request *request, buffer *data, sc_error *err)
{
    static const char *const TYPES[] = {"EDM", "ABB", "AAB"};
    static const size_t FIELDS[] = {5, 9, 10};
    int type = text_index(sentence->type, TYPES, COUNT_OF(TYPES));
    if (type < 0)
        return PI_PASSED_OVER;
    if (sentence->count != FIELDS[type]) {
        error_fill(err, ERROR_INVALID, NULL, "%s has %zu fields, not %zu", TYPES[type],
                   FIELDS[type], sentence->count);
        return PI_MALFORMED;
    }
    cursor from = {sentence, 0, err, false};
    return type == 0 ? read_edm(&from, request, data)
                     : read_part(self, sender, &from, type == 2, request, data);
}

void pi_reader_close(pi_reader *self)
{
    for (int i = 0; i < PI_OPEN_MESSAGES; i++)
        buffer_free(&self->open[i].armour);
}

typedef struct {
    char text[12];
} mmsi_field;

static mmsi_field field_of(uint32_t mmsi)
{
    mmsi_field field = {""};
    if (mmsi)
        snprintf(field.text, sizeof field.text, "%09u", mmsi);
    return field;
}

char *pi_answer(const pi_request *request, pi_outcome outcome)
{
    /* By outcome; a blank where there is no sentence. AMK's are those of AIS's ABK. */
    char status = (request->on_vde ? "Q AFF" : " 3012")[outcome];
    if (status == ' ')
        return NULL;
    mmsi_field to = field_of(request->destination);
    return request->on_vde ? mem_printf("$AIEAK,%u,%s,%c", request->sequence, to.text, status)
                           : mem_printf("$AIAMK,%s,,%u,%u,%c", to.text, request->message_id,
                                        request->sequence, status);
}

void pi_carry(const pi_request *request, const char *type, const uint8_t *data, size_t size,
              void (*emit)(void *context, const char *body), void *context)
{
    buffer armour = {0};
    int fill = nmea_armour(data, size, &armour);
    mmsi_field from = field_of(request->source), to = field_of(request->destination);
    size_t total = request->on_vde ? 1 : (armour.size + ARMOUR_PER_PART - 1) / ARMOUR_PER_PART;
    for (size_t part = 1; part <= total && total <= PI_MAX_PARTS; part++) {
        char *body = request->on_vde
                         ? mem_printf("$AI%s,%u,%s,%s,%s,%d", type, request->sequence, from.text,
                                      to.text, buffer_text(&armour), fill)
                         : mem_printf("!AI%s,%02zu,%02zu,%u,%s,%s%s,,,%.*s,%d",
                                      to.text[0] ? "AAB" : "ABB", total, part, request->sequence,
                                      from.text, to.text, to.text[0] ? "," : "", ARMOUR_PER_PART,
                                      buffer_text(&armour) + (part - 1) * ARMOUR_PER_PART,
                                      part == total ? fill : 0);
        emit(context, body);
        free(body);
    }
    buffer_free(&armour);
}
