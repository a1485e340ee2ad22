#include "services/api/event_log.h"

#include <inttypes.h>
#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"

typedef struct {
    char *data;
    int type;
    bool restricted;
} event;

struct event_log {
    const event_type *types;
    char *run;
    int64_t dropped; /* the events after this one, up to `last`, are in the ring */
    int64_t last;
    size_t bytes;
    event ring[EVENT_LOG_COUNT];
    int64_t offers;
    struct {
        event latest;
        int64_t offer;
    } telemetry[EVENT_LOG_TYPES];
};

event_log *event_log_create(const event_type *types, const char *run)
{
    event_log *log = mem_alloc(1, sizeof *log);
    log->types = types;
    log->run = mem_strdup(run);
    return log;
}

static void drop_oldest(event_log *log)
{
    event *oldest = &log->ring[++log->dropped % EVENT_LOG_COUNT];
    log->bytes -= strlen(oldest->data);
    free(oldest->data);
}

void event_log_destroy(event_log *log)
{
    if (!log)
        return;
    while (log->dropped < log->last)
        drop_oldest(log);
    for (int i = 0; i < EVENT_LOG_TYPES; i++)
        free(log->telemetry[i].latest.data);
    free(log->run);
    free(log);
}

static int find_type(const event_log *log, const char *name, size_t length)
{
    for (int i = 0; i < EVENT_LOG_TYPES && log->types[i].name; i++)
        if (strlen(log->types[i].name) == length && !strncmp(log->types[i].name, name, length))
            return i;
    return -1;
}

void event_log_add(event_log *log, const char *type, json_t *data, bool restricted)
{
    event added = {json_compact(data), find_type(log, type, strlen(type)), restricted};
    json_decref(data);
    if (added.type < 0)
        abort(); /* a fault in the program */
    if (log->types[added.type].lossy) {
        free(log->telemetry[added.type].latest.data);
        log->telemetry[added.type].latest = added;
        log->telemetry[added.type].offer = ++log->offers;
        return;
    }
    log->bytes += strlen(added.data);
    while (log->dropped < log->last &&
           (log->last - log->dropped == EVENT_LOG_COUNT || log->bytes > EVENT_LOG_BYTES))
        drop_oldest(log);
    log->ring[++log->last % EVENT_LOG_COUNT] = added;
}

static bool refuse_type(const event_log *log, const char *name, size_t length, sc_error *err)
{
    buffer known = {0};
    for (const event_type *each = log->types; each->name; each++)
        buffer_printf(&known, "%s%s", known.size ? ", " : "", each->name);
    error_fill(err, ERROR_INVALID, "types", "the types are %s; there is no \"%.*s\"",
               buffer_text(&known), (int)length, name);
    buffer_free(&known);
    return false;
}

static bool read_types(const event_log *log, const char *list, uint32_t *types, sc_error *err)
{
    for (int i = 0; !*list && log->types[i].name; i++)
        *types |= (uint32_t)!log->types[i].lossy << i;
    while (*list) {
        size_t length = strcspn(list, ", ");
        int type = find_type(log, list, length);
        if (type < 0)
            return refuse_type(log, list, length, err);
        *types |= UINT32_C(1) << type;
        list += length + strspn(list + length, ", ");
    }
    return true;
}

bool event_log_open(const event_log *log, const char *types, const char *after,
                    event_reader *reader, sc_error *err)
{
    size_t length = strlen(log->run);
    *reader = (event_reader){.after = log->last, .telemetry_after = log->offers};
    reader->lost = *after && !(strncmp(after, log->run, length) == 0 && after[length] == '-' &&
                               text_to_int(after + length + 1, 0, log->last, &reader->after));
    return read_types(log, types, &reader->types, err);
}

static bool wants(const event_reader *reader, const event *each)
{
    return (reader->types >> each->type & 1) && (reader->privileged || !each->restricted);
}

static void write_event(const event_log *log, int64_t id, const char *type, const char *data,
                        buffer *out)
{
    buffer_printf(out, "id: %s-%" PRId64 "\nevent: %s\ndata: %s\n\n", log->run, id, type, data);
}

void event_log_read(const event_log *log, event_reader *reader, buffer *out)
{
    if (reader->lost || reader->after < log->dropped) {
        reader->lost = false;
        reader->after = log->last;
        write_event(log, reader->after, "reset", "{}", out);
    }
    while (reader->after < log->last && out->size < EVENT_READ_BYTES) {
        const event *next = &log->ring[++reader->after % EVENT_LOG_COUNT];
        if (wants(reader, next))
            write_event(log, reader->after, log->types[next->type].name, next->data, out);
    }
    if (reader->after < log->last)
        return; /* telemetry never holds up the rest */
    for (int i = 0; log->types[i].name; i++)
        if (log->telemetry[i].offer > reader->telemetry_after &&
            wants(reader, &log->telemetry[i].latest))
            buffer_printf(out, "event: %s\ndata: %s\n\n", log->types[i].name,
                          log->telemetry[i].latest.data);
    reader->telemetry_after = log->offers;
}

void event_log_heartbeat(const event_log *log, const event_reader *reader, int64_t now, buffer *out)
{
    char *data = mem_printf("{\"time\":\"%s\"}", utc_format(now).text);
    write_event(log, reader->after, "heartbeat", data, out);
    free(data);
}
