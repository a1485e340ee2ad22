/* Structured logs: one JSON object a line on standard error. */
#pragma once

#include <jansson.h>

#include "common/util/error.h"

typedef enum {
    LOG_LEVEL_DEBUG,
    LOG_LEVEL_INFO,
    LOG_LEVEL_WARNING,
    LOG_LEVEL_ERROR,
} log_level;

/* Names this process in its lines, and drops those below `level` ("debug" to "error"). */
void log_open(const char *name, const char *level);

/* Writes an event. `fields` and what follows are an object in json_pack's notation. */
void log_event(log_level level, const char *event, const char *fields, ...);

#define log_debug(...) log_event(LOG_LEVEL_DEBUG, __VA_ARGS__)
#define log_info(...) log_event(LOG_LEVEL_INFO, __VA_ARGS__)
#define log_warning(...) log_event(LOG_LEVEL_WARNING, __VA_ARGS__)
#define log_error(...) log_event(LOG_LEVEL_ERROR, __VA_ARGS__)

/* Writes an error with its cause. One that repeats the last is written at most every 10 s. */
void log_failure(const char *event, const sc_error *err);
