#include "services/mux/access.h"

#include "common/util/utc.h"

#define READING_LIFE NS_PER_S
#define ECHO_TIME (20 * NS_PER_MS) /* our own signal may be heard this long after its end */
/* No other station that listens first can have started within so short a pause. */
#define LONGEST_PAUSE NAVDAT_FRAME_NS

void access_take_reading(channel_access *self, int64_t from, int64_t to, bool busy)
{
    self->reading_from = from;
    self->reading_to = to;
    self->reading_busy = busy;
}

static bool in_slot(const msi_schedule *schedule, int64_t emit_at)
{
    int64_t start, end;
    msi_schedule_slot(schedule, emit_at, &start, &end);
    return start <= emit_at && emit_at + NAVDAT_FRAME_NS <= end;
}

static bool timed_out(int64_t since, int64_t timeout, int64_t now)
{
    return timeout && now - since >= timeout;
}

static access_verdict listen(channel_access *self, const navdat_plan *plan, int64_t now,
                             int64_t emit_at)
{
    if (self->own_end > emit_at) /* the clock stepped back */
        self->own_end = 0;
    if (!plan->listen_first || (self->holding && emit_at - self->own_end <= LONGEST_PAUSE))
        return ACCESS_GRANTED;
    if (!self->waiting_since)
        self->waiting_since = now;
    if (now - self->reading_to > READING_LIFE || self->reading_to - now > READING_LIFE) {
        /* Counted from the last reading, so that each new message does not wait all over again. */
        bool heard_before = self->reading_to && self->reading_to < now;
        int64_t since = heard_before ? self->reading_to : self->waiting_since;
        return timed_out(since, plan->deaf_timeout, now) ? ACCESS_GRANTED : ACCESS_DEAF;
    }
    if (self->reading_from < self->own_end + ECHO_TIME)
        return ACCESS_LISTENING;
    return !self->reading_busy || timed_out(self->waiting_since, plan->busy_timeout, now)
               ? ACCESS_GRANTED
               : ACCESS_BUSY;
}

access_verdict access_ask(channel_access *self, const navdat_plan *plan, int64_t now,
                          int64_t emit_at, msi_priority highest, msi_priority *lowest)
{
    if (now < self->last_asked || now - self->last_asked > 5 * NAVDAT_FRAME_NS)
        self->waiting_since = 0; /* the traffic that was waiting has gone */
    self->last_asked = now;
    /* Time outside the slots counts as waiting too, or slots shorter than busy_timeout would let a
     * stuck carrier silence the station for ever. */
    access_verdict verdict =
        in_slot(&plan->schedule, emit_at) ? listen(self, plan, now, emit_at) : ACCESS_OUTSIDE_SLOT;
    *lowest = verdict == ACCESS_GRANTED ? MSI_ROUTINE : MSI_DISTRESS;
    if (highest == MSI_DISTRESS && in_slot(navdat_plan_schedule(plan, MSI_DISTRESS), emit_at))
        return ACCESS_GRANTED;
    return verdict;
}

void access_note_frame(channel_access *self, int64_t emit_at, msi_priority lowest)
{
    self->own_end = emit_at + NAVDAT_FRAME_NS;
    self->holding = lowest != MSI_DISTRESS;
    if (self->holding)
        self->waiting_since = 0;
}

const char *access_verdict_name(access_verdict verdict)
{
    static const char *const NAMES[] = {"sending", "outside_slot", "listening", "channel_busy",
                                        "monitor_silent"};
    return NAMES[verdict];
}
