#include "services/api/watchdog.h"

#include <string.h>
#include <sys/statvfs.h>

#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/station/station.h"

#define PROBE_TIMEOUT (950 * NS_PER_MS)

/* Unanswered probes are counted, not seconds, so a pause of api's own blames nobody. */
enum {
    MISSES_ALLOWED = 5, /* more than a restart takes, or an orderly stop */
    MISSES_ALLOWED_AT_START = 30,
    MEGABYTE = 1000 * 1000,
};

typedef enum {
    UNKNOWN,
    WELL,
    UNWELL,
} condition;

typedef struct {
    const char *name;
    bool probing;
    bool answered; /* ever */
    int misses;
    condition stored;
} patient;

struct watchdog {
    service *station;
    condition disk;
    size_t count;
    patient patients[];
};

/* Brings an alarm into line with what was found. A failure is tried again at the next round. */
static void report(db *store, condition *stored, condition found, const char *kind,
                   const char *subject, const char *text)
{
    if (found == UNKNOWN || found == *stored)
        return;
    db_begin(store);
    if (found == UNWELL)
        alarm_raise(store, clock_utc(), kind, subject, ALARM_CRITICAL, "%s", text);
    else
        alarm_clear(store, clock_utc(), kind, subject);
    sc_error err;
    if (db_commit(store, &err))
        *stored = found;
    else
        log_failure("alarm.not_stored", &err);
}

static void take_answer(void *context, const envelope *reply)
{
    patient *each = context;
    each->probing = false;
    each->answered = each->answered || !reply->error.kind;
    each->misses = reply->error.kind ? each->misses + 1 : 0;
}

static void examine(const service *station, patient *each)
{
    int allowed = each->answered ? MISSES_ALLOWED : MISSES_ALLOWED_AT_START;
    condition found = each->misses >= allowed           ? UNWELL
                      : each->answered && !each->misses ? WELL
                                                        : UNKNOWN;
    char *text = mem_printf("The %s service does not answer.", each->name);
    report(station->store, &each->stored, found, "service_down", each->name, text);
    free(text);
    if (each->probing)
        return;
    each->probing = true;
    bus_call(station->link, each->name, envelope_create(SERVICE_STATUS, NULL), PROBE_TIMEOUT,
             take_answer, each);
}

/* The alarm clears only a tenth above the limit, so that it does not come and go. */
static void examine_disk(watchdog *self)
{
    struct statvfs disk;
    if (statvfs(".", &disk) != 0)
        return;
    long long left = (long long)(disk.f_bavail * disk.f_frsize / MEGABYTE);
    metrics_set("disk_free_bytes", (double)disk.f_bavail * (double)disk.f_frsize);
    long long limit = config_int(self->station->settings, "api.disk_low_mb");
    condition found = left < limit ? UNWELL : left >= limit + limit / 10 ? WELL : UNKNOWN;
    char *text = mem_printf("The state folder's disk has %lld MB free, less than %lld MB. Once it "
                            "is full, the station takes no more messages.",
                            left, limit);
    report(self->station->store, &self->disk, found, "disk_low", "state", text);
    free(text);
}

static void make_round(void *context)
{
    watchdog *self = context;
    for (size_t i = 0; i < self->count; i++)
        if (strcmp(self->patients[i].name, self->station->name) != 0)
            examine(self->station, &self->patients[i]);
    examine_disk(self);
}

watchdog *watchdog_create(service *station)
{
    size_t count = 0;
    while (STATION_SERVICES[count])
        count++;
    watchdog *self = mem_alloc(1, sizeof *self + count * sizeof(patient));
    *self = (watchdog){.station = station, .count = count};
    for (size_t i = 0; i < count; i++)
        self->patients[i].name = STATION_SERVICES[i];
    loop_every(station->events, NS_PER_S, make_round, self);
    return self;
}

void watchdog_destroy(watchdog *self)
{
    free(self);
}
