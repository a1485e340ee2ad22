#include "common/service/log.h"

#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#include "common/service/clock.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"

static const char *const LEVEL_NAMES[] = {"debug", "info", "warning", "error"};

static const char *process_name = "shorecast";
static int threshold = LOG_LEVEL_INFO;

void log_open(const char *name, const char *level)
{
    process_name = name;
    threshold = text_index(level, LEVEL_NAMES, COUNT_OF(LEVEL_NAMES));
}

void log_event(log_level level, const char *event, const char *fields, ...)
{
    va_list args;
    va_start(args, fields);
    json_t *given = json_vpack_ex(NULL, 0, fields, args); /* takes the values passed with "o" */
    va_end(args);
    if ((int)level < threshold) {
        json_decref(given);
        return;
    }
    json_t *line = json_pack("{s:o, s:s, s:s, s:s}", "time", json_time(clock_utc()), "level",
                             LEVEL_NAMES[level], "service", process_name, "event", event);
    json_object_update_new(line, given);
    /* One write, so that the lines of several services do not mix. */
    char *text = json_compact(line);
    size_t length = strlen(text);
    text[length] = '\n';
    ssize_t written = write(STDERR_FILENO, text, length + 1);
    (void)written; /* there is nowhere to report a log that cannot be written */
    free(text);
    json_decref(line);
}

void log_failure(const char *event, const sc_error *err)
{
    static _Thread_local sc_error last;
    static _Thread_local int64_t quiet_until;
    if (strcmp(last.text, err->text) == 0 && clock_steady() < quiet_until)
        return;
    last = *err;
    quiet_until = clock_steady() + 10 * NS_PER_S;
    log_error(event, "{s:s}", "cause", err->text);
}
