#include "proto/msi/message.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"

enum {
    LABEL_SIZE = 256,
    NOTE_SIZE = 512,
};

msi_message *msi_batch_add(msi_batch *batch, const char *format, sc_error *err)
{
    if (batch->count == MSI_MAX_MESSAGES) {
        error_fill(err, ERROR_TOO_LARGE, "body", "the file holds more than %d messages",
                   MSI_MAX_MESSAGES);
        return NULL;
    }
    msi_message *message = mem_alloc(1, sizeof *message);
    *message = (msi_message){.format = format,
                             .priority = MSI_ROUTINE,
                             .aliases = json_array(),
                             .cancels = json_array(),
                             .warnings = json_array(),
                             .details = json_object()};
    batch->messages = mem_resize(batch->messages, batch->count + 1, sizeof(msi_message *));
    return batch->messages[batch->count++] = message;
}

void msi_batch_drop_last(msi_batch *batch)
{
    msi_message *last = batch->messages[--batch->count];
    char *strings[] = {last->id,       last->issuer, last->edition,  last->subject, last->event,
                       last->language, last->text,   last->not_real, last->link};
    json_t *values[] = {last->aliases, last->geometry, last->cancels, last->warnings,
                        last->details};
    for (size_t i = 0; i < COUNT_OF(strings); i++)
        free(strings[i]);
    for (size_t i = 0; i < sizeof values / sizeof(json_t *); i++)
        json_decref(values[i]);
    buffer_free(&last->replacement);
    free(last);
}

void msi_batch_free(msi_batch *batch)
{
    while (batch->count)
        msi_batch_drop_last(batch);
    free(batch->messages);
    json_decref(batch->problems);
    *batch = (msi_batch){0};
}

void msi_names_add(json_t *names, const char *name)
{
    size_t index;
    const json_t *each;
    json_array_foreach (names, index, each)
        if (strcmp(json_string_value(each), name) == 0)
            return;
    if (name[0])
        json_array_append_new(names, json_string(name));
}

/* Past the limit, one last note counts the others. */
__attribute__((format(printf, 2, 0))) static void add_note(json_t *notes, const char *format,
                                                           va_list arguments)
{
    if (json_array_size(notes) < MSI_MAX_NOTES) {
        char note[NOTE_SIZE];
        vsnprintf(note, sizeof note, format, arguments);
        text_make_printable(note);
        msi_names_add(notes, note);
        return;
    }
    const char *tally = json_string_value(json_array_get(notes, MSI_MAX_NOTES));
    long more = tally ? strtol(tally, NULL, 10) + 1 : 1;
    json_array_remove(notes, MSI_MAX_NOTES);
    json_array_append_new(notes, json_sprintf("%ld more are not listed", more));
}

void msi_batch_problem(msi_batch *batch, const char *format, ...)
{
    if (!batch->problems)
        batch->problems = json_array();
    va_list arguments;
    va_start(arguments, format);
    add_note(batch->problems, format, arguments);
    va_end(arguments);
}

void msi_message_warn(msi_message *message, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_note(message->warnings, format, arguments);
    va_end(arguments);
}

void msi_message_label(char **label, const char *text)
{
    char spaced[2 * LABEL_SIZE], cut[LABEL_SIZE];
    size_t size = 0;
    for (; text && *text && size < sizeof spaced - 1; text++) {
        bool blank = (unsigned char)*text <= ' ' || *text == 0x7F;
        if (!blank || (size && spaced[size - 1] != ' '))
            spaced[size++] = blank ? ' ' : *text;
    }
    spaced[size] = '\0';
    text_copy(cut, sizeof cut, spaced);
    text_make_printable(cut);
    const char *line = text_trim(cut);
    free(*label);
    *label = line[0] ? mem_strdup(line) : NULL;
}

void msi_message_rank(msi_message *message, msi_priority priority)
{
    message->priority = priority;
    message->ranked = true;
}

bool msi_message_is_located(const msi_message *message)
{
    return message->geometry && !json_flag(message->details, "geometry_partial");
}

json_t *msi_message_to_json(const msi_message *message)
{
    return json_pack(
        "{s:s, s:s?, s:s, s:s?, s:s?, s:o, s:O?, s:O, s:O, s:s?, s:s?, s:s?, s:s?, s:o, s:s?,"
        " s:s?, s:O, s:O}",
        "format", message->format, "id", message->id, "priority",
        msi_priority_name(message->priority), "subject", message->subject, "text", message->text,
        "valid_until", json_time(message->valid_until), "geometry", message->geometry, "cancels",
        message->cancels, "aliases", message->aliases, "issuer", message->issuer, "edition",
        message->edition, "event", message->event, "language", message->language, "issued",
        json_time(message->issued), "not_real", message->not_real, "link", message->link,
        "warnings", message->warnings, "details", message->details);
}
