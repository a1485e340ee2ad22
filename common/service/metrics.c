#include "common/service/metrics.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "common/util/json.h"

static json_t *values;

void metrics_set(const char *name, double value)
{
    if (!values)
        values = json_object();
    json_object_set_new(values, name, json_real(value));
}

void metrics_count(const char *name, double amount)
{
    metrics_set(name, json_double(values, name) + amount);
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
