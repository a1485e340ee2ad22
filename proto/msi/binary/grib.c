/* A file of GRIB messages, as one message of ours. */
#include "proto/msi/binary/grib.h"

#include <inttypes.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/msi/binary/readers.h"

enum {
    MAX_FIELDS = 100000,
    MAX_GRIDS = 64,
    MAX_LISTED = 500, /* of parameters, and of forecast times */
    MAX_HEADING_BYTES = 256,
    PARAMETERS_IN_SUBJECT = 3,
};

typedef struct {
    msi_message *message;
    grib_field first;
    size_t messages, fields, grid_count, step_count;
    uint64_t signature; /* the sum of the fields', so that their order is of no account */
    bool timed;
    int64_t from, to; /* the instants that the forecasts span */
    int64_t steps[MAX_LISTED];
    byte_run grids[MAX_GRIDS];
    json_t *parameters, *grid_list, *areas;
    bool area_unknown;
} survey;

static void note_grid(survey *all, const grib_field *field)
{
    for (size_t i = 0; i < all->grid_count; i++)
        if (all->grids[i].size == field->grid.size &&
            memcmp(all->grids[i].data, field->grid.data, field->grid.size) == 0)
            return;
    if (all->grid_count == MAX_GRIDS) {
        if (!all->area_unknown)
            msi_message_warn(all->message, "There are over %d grids, so no area is given",
                             MAX_GRIDS);
        all->area_unknown = true;
        return;
    }
    all->grids[all->grid_count++] = field->grid;
    json_t *area, *description = grib_read_grid(field, &area);
    if (!area)
        msi_message_warn(all->message, "The area of the grid (%s) cannot be read, so none is given",
                         json_text(description, "type"));
    all->area_unknown |= !area;
    json_array_append_new(all->areas, area);
    json_array_append_new(all->grid_list, description);
}

static void note_times(survey *all, const grib_field *field)
{
    if (field->reference != all->first.reference)
        msi_message_warn(all->message, "The fields are of several runs; the latest dates the file");
    if (!all->fields || field->reference > all->message->issued)
        all->message->issued = field->reference;
    if (!field->timed) {
        msi_message_warn(all->message, "The forecast time of a field cannot be read");
        return;
    }
    int64_t from = field->reference + field->from, to = field->reference + field->to;
    all->from = all->timed && all->from < from ? all->from : from;
    all->to = all->timed && all->to > to ? all->to : to;
    all->timed = true;
    size_t at = 0;
    while (at < all->step_count && all->steps[at] < field->to)
        at++;
    if (all->step_count == MAX_LISTED || (at < all->step_count && all->steps[at] == field->to))
        return;
    memmove(&all->steps[at + 1], &all->steps[at], (all->step_count++ - at) * sizeof *all->steps);
    all->steps[at] = field->to;
}

static bool note_field(void *context, const grib_field *field, sc_error *err)
{
    survey *all = context;
    if (all->fields == MAX_FIELDS)
        return error_set(err, ERROR_TOO_LARGE, "body", "the file has over %d fields", MAX_FIELDS);
    if (!all->fields)
        all->first = *field;
    if (field->trial)
        msi_message_warn(all->message, "The centre marks this as a test or research product");
    char *name = grib_parameter_name(field);
    if (json_array_size(all->parameters) < MAX_LISTED)
        msi_names_add(all->parameters, name);
    free(name);
    note_times(all, field);
    note_grid(all, field);
    all->signature += field->signature;
    all->fields++;
    return true;
}

/* Where the next message starts, or the file's size. Its ninth octet, zero in both editions,
 * tells it from the word in a text. */
static size_t find_message(byte_run file, size_t at)
{
    for (const uint8_t *found; (found = memmem(file.data + at, file.size - at, "GRIB", 4)); at++) {
        at = (size_t)(found - file.data);
        uint64_t edition = bytes_big(file, at + 7, 1);
        if ((edition == 1 || edition == 2) && bytes_big(file, at + 8, 1) == 0)
            return at;
    }
    return file.size;
}

/* Whether bytes are a bulletin's heading or ending, or the zeros that pad a message. */
static bool is_wrapping(const uint8_t *data, size_t size)
{
    size_t characters = 0;
    for (size_t i = 0; i < size; i++) {
        characters += data[i] != 0;
        if (data[i] > '~')
            return false;
    }
    return characters <= MAX_HEADING_BYTES;
}

static bool read_messages(byte_run file, size_t at, survey *all, sc_error *err)
{
    while (at < file.size) {
        size_t size;
        sc_error cause;
        all->messages++;
        if (!grib_read_message((byte_run){file.data + at, file.size - at}, &size, note_field, all,
                               &cause))
            return error_set(err, cause.kind, "body",
                             "GRIB message %zu, at byte %zu, cannot be read: %s", all->messages, at,
                             cause.text);
        size_t end = at + size;
        at = find_message(file, end);
        if (!is_wrapping(file.data + end, at - end))
            msi_message_warn(all->message, "The %zu bytes after message %zu are not GRIB", at - end,
                             all->messages);
    }
    return true;
}

static double hours(int64_t duration)
{
    return (double)duration / (double)NS_PER_HOUR;
}

static void write_subject(const survey *all)
{
    buffer line = {0};
    size_t count = json_array_size(all->parameters);
    buffer_printf(&line, "%s ", all->message->issuer);
    for (size_t i = 0; i < count && i < PARAMETERS_IN_SUBJECT; i++)
        buffer_printf(&line, "%s%s", i ? ", " : "",
                      json_string_value(json_array_get(all->parameters, i)));
    if (count > PARAMETERS_IN_SUBJECT)
        buffer_printf(&line, " and %zu more", count - PARAMETERS_IN_SUBJECT);
    utc_text run = utc_format(all->message->issued);
    buffer_printf(&line, ", run %.10s %.5s UTC", run.text, run.text + 11);
    if (all->step_count)
        buffer_printf(&line, ", %+g", hours(all->steps[0]));
    if (all->step_count > 1)
        buffer_printf(&line, " to %+g", hours(all->steps[all->step_count - 1]));
    buffer_printf(&line, "%s", all->step_count ? " h" : "");
    msi_message_label(&all->message->subject, buffer_text(&line));
    buffer_free(&line);
}

static void describe(const survey *all)
{
    msi_message *message = all->message;
    json_t *steps = json_array();
    for (size_t i = 0; i < all->step_count; i++)
        json_array_append_new(steps, json_rounded(hours(all->steps[i]), 4));
    message->issuer = grib_centre_name(all->first.centre);
    message->event = mem_strdup("gridded forecast");
    message->edition = mem_printf("grib %u %016" PRIx64, all->first.centre, all->signature);
    message->geometry = all->area_unknown ? NULL : msi_geometry_merge(json_incref(all->areas));
    write_subject(all);
    json_object_update_new(
        message->details,
        json_pack("{s:s, s:i, s:i, s:i, s:i, s:o, s:o, s:o, s:o, s:O, s:O}", "content_type",
                  "application/x-grib", "grib_edition", (int)all->first.edition, "centre",
                  (int)all->first.centre, "messages", (int)all->messages, "fields",
                  (int)all->fields, "reference_time", json_time(message->issued), "forecast_from",
                  json_time(all->from), "forecast_to", json_time(all->to), "forecast_hours", steps,
                  "parameters", all->parameters, "grids", all->grid_list));
}

msi_verdict msi_read_grib(const void *data, size_t size, const msi_options *options,
                          msi_batch *batch, sc_error *err)
{
    (void)options;
    byte_run head = {data, size < MAX_HEADING_BYTES + 9 ? size : MAX_HEADING_BYTES + 9};
    size_t start = find_message(head, 0);
    if (start == head.size || start > MAX_HEADING_BYTES || !is_wrapping(data, start) ||
        memchr(data, 0, start))
        return MSI_NOT_MINE;
    survey all = {.message = msi_batch_add(batch, "grib", err)};
    if (!all.message)
        return MSI_REFUSED;
    all.parameters = json_array();
    all.grid_list = json_array();
    all.areas = json_array();
    bool ok = read_messages((byte_run){data, size}, start, &all, err);
    if (ok)
        describe(&all);
    else
        msi_batch_drop_last(batch);
    json_decref(all.parameters);
    json_decref(all.grid_list);
    json_decref(all.areas);
    return ok ? MSI_READ : MSI_REFUSED;
}
