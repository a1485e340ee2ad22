#include "common/service/metrics.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "common/util/json.h"
#include "common/util/mem.h"

enum {
    LONGEST_NAME = 160
};

static json_t *values;

void metrics_set(const char *name, double value)
{
    if (!values)
        values = json_object();
    if (isfinite(value))
        json_object_set_new(values, name, json_real(value));
    else
        json_object_del(values, name);
}

void metrics_count(const char *name, double amount)
{
    if (isfinite(amount))
        metrics_set(name, json_double(values, name) + amount);
}

void metrics_set_by(const char *name, const char *label, const char *text, double value)
{
    char key[LONGEST_NAME];
    snprintf(key, sizeof key, "%s{%s=\"%s\"}", name, label, text);
    metrics_set(key, value);
}

void metrics_observe(const char *name, const char *label, const char *text, double seconds)
{
    static const char *const BOUNDS[] = {"1", "2", "5", "15", "60", "300", "1800", "14400", "+Inf"};
    char key[LONGEST_NAME];
    bool counts = isfinite(seconds);
    for (size_t i = 0; i < COUNT_OF(BOUNDS); i++) {
        snprintf(key, sizeof key, "%s_bucket{%s=\"%s\",le=\"%s\"}", name, label, text, BOUNDS[i]);
        metrics_count(key, counts && seconds <= strtod(BOUNDS[i], NULL));
    }
    snprintf(key, sizeof key, "%s_sum{%s=\"%s\"}", name, label, text);
    metrics_count(key, counts ? seconds : 0);
    snprintf(key, sizeof key, "%s_count{%s=\"%s\"}", name, label, text);
    metrics_count(key, counts);
}

static void measure_memory(void)
{
    FILE *status = fopen("/proc/self/status", "re");
    if (!status)
        return;
    for (char line[128]; fgets(line, sizeof line, status);) {
        if (strncmp(line, "VmRSS:", 6) == 0)
            metrics_set("memory_bytes", 1024 * strtod(line + 6, NULL));
        if (strncmp(line, "VmHWM:", 6) == 0)
            metrics_set("memory_peak_bytes", 1024 * strtod(line + 6, NULL));
    }
    fclose(status);
}

json_t *metrics_snapshot(void)
{
    metrics_set("cpu_seconds_total", (double)clock() / CLOCKS_PER_SEC);
    measure_memory();
    return json_deep_copy(values);
}
