#include "services/mux/holdup.h"

#include <string.h>

#include "common/util/utc.h"

enum {
    TRANSMITTER = 1 /* its row below */
};

/* Each state is also the kind of its alarm. */
static const struct {
    const char *state;
    const char *patience;
    alarm_severity severity;
    const char *cause;
} CAUSES[HOLDUP_CAUSES] = {
    {"channel_busy", "alarms.channel_busy_after", ALARM_WARNING, "the channel is busy"},
    {"transmitter_unavailable", "alarms.transmitter_off_after", ALARM_CRITICAL,
     "the transmitter is muted or down"},
};

/* The channel is asked for only once the transmitter is ready. */
static bool is_about_the_channel(const char *state)
{
    return strcmp(state, CAUSES[TRANSMITTER].state) != 0 && strcmp(state, "store_failed") != 0;
}

void holdup_note(holdup *self, const service *owner, const char *state, int64_t now)
{
    bool moving = strcmp(state, "sending") == 0 || strcmp(state, "idle") == 0;
    for (size_t i = 0; i < HOLDUP_CAUSES; i++) {
        int64_t patience = config_duration(owner->settings, CAUSES[i].patience);
        if (moving || (i == TRANSMITTER && is_about_the_channel(state))) {
            self->since[i] = 0;
            alarm_clear(owner->store, now, CAUSES[i].state, self->bearer);
        } else if (strcmp(state, CAUSES[i].state) == 0) {
            self->since[i] = self->since[i] ? self->since[i] : now;
            if (now - self->since[i] >= patience)
                alarm_raise(owner->store, now, CAUSES[i].state, self->bearer, CAUSES[i].severity,
                            "Traffic for %s has waited since %.8s UTC, because %s.", self->bearer,
                            utc_format(self->since[i]).text + strlen("2000-01-01T"),
                            CAUSES[i].cause);
        }
    }
}
