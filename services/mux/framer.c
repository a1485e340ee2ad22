#include "services/mux/framer.h"

#include "common/util/utc.h"
#include "proto/navdat/airtime.h"

#define SITE_STATUS_LIFE (3 * NS_PER_S / 2)
#define TIME_TO_MODULATE (50 * NS_PER_MS)
/* A last frame further ahead than any lead time was issued before the clock stepped back. */
#define CLOCK_STEP (15 * NS_PER_S)

enum {
    LONGEST_ANNOUNCED = 59 /* minutes; M.2010-1 Annex 4, Table 13 */
};

void framer_open(framer *self, db *store)
{
    *self = (framer){.store = store, .files = carousel_create(store), .state = "idle"};
    self->last_emit_at = db_number(store, "SELECT last_emit_at FROM navdat_air");
    self->access.own_end = self->last_emit_at + NAVDAT_FRAME_NS;
}

void framer_close(framer *self)
{
    carousel_destroy(self->files);
}

int64_t framer_instant(const navdat_plan *plan, int64_t now)
{
    return (now + plan->lead_time) / NAVDAT_FRAME_NS * NAVDAT_FRAME_NS;
}

int64_t framer_next_step(const navdat_plan *plan, int64_t now)
{
    return framer_instant(plan, now) + NAVDAT_FRAME_NS - plan->lead_time;
}

/* About how long the files that are due will take. */
static int64_t backlog(const framer *self, const navdat_plan *plan, int64_t emit_at)
{
    int64_t bytes =
        db_number(self->store,
                  "SELECT sum(size) FROM (SELECT header_size + body_size AS size"
                  " FROM navdat_files WHERE stage = 'ready' AND due_at <= ? LIMIT 10000)",
                  db_int(emit_at));
    size_t capped = bytes < NAVDAT_MAX_CONTENT_BYTES ? (size_t)bytes : NAVDAT_MAX_CONTENT_BYTES;
    return navdat_airtime_bound(capped, plan->mode) * NAVDAT_FRAME_NS;
}

/* The TIS tells when the broadcast began and how long it is to last: the slot, or else this run of
 * frames. One that outlasts its announcement is announced anew. */
static navdat_tis announce(framer *self, const navdat_plan *plan, int64_t emit_at)
{
    if (emit_at != self->last_emit_at + NAVDAT_FRAME_NS || emit_at >= self->broadcast_end) {
        int64_t start, end;
        msi_schedule_slot(&plan->schedule, emit_at, &start, &end);
        if (!plan->schedule.count || start > emit_at)
            end = emit_at + backlog(self, plan, emit_at);
        if (start > emit_at || emit_at - start >= (LONGEST_ANNOUNCED - 1) * NS_PER_MINUTE)
            start = emit_at;
        self->broadcast_start = start - start % NS_PER_MINUTE;
        int64_t minutes = (end - self->broadcast_start + NS_PER_MINUTE - 1) / NS_PER_MINUTE;
        minutes = minutes < LONGEST_ANNOUNCED ? minutes : LONGEST_ANNOUNCED;
        self->broadcast_end = self->broadcast_start + minutes * NS_PER_MINUTE;
    }
    return (navdat_tis){
        .transmitter_id = plan->transmitter_id,
        .start_hour = (uint8_t)(self->broadcast_start % NS_PER_DAY / NS_PER_HOUR),
        .start_minute = (uint8_t)(self->broadcast_start % NS_PER_HOUR / NS_PER_MINUTE),
        .duration_minutes =
            (uint8_t)((self->broadcast_end - self->broadcast_start) / NS_PER_MINUTE),
    };
}

static bool decide(framer *self, const navdat_plan *plan, int64_t now, int64_t emit_at,
                   navdat_frame *frame, msi_priority *lowest)
{
    msi_priority highest;
    self->state = "idle";
    if (!carousel_wants(self->files, plan, emit_at, &highest))
        return false;
    self->state = "transmitter_unavailable";
    if (!self->site_ready || now - self->site_heard_at > SITE_STATUS_LIFE)
        return false;
    access_verdict verdict = access_ask(&self->access, plan, now, emit_at, highest, lowest);
    self->state = access_verdict_name(verdict);
    if (verdict != ACCESS_GRANTED ||
        !carousel_fill(self->files, plan, emit_at, *lowest, frame->data))
        return false;
    frame->mode = plan->mode;
    frame->tis_qam = plan->tis_qam;
    frame->tis = announce(self, plan, emit_at);
    db_run(self->store, "UPDATE navdat_air SET last_emit_at = ?", db_int(emit_at));
    return true;
}

bool framer_step(framer *self, const navdat_plan *plan, int64_t now, navdat_frame *frame,
                 sc_error *err)
{
    int64_t emit_at = framer_instant(plan, now);
    bool unused = emit_at > self->last_emit_at || self->last_emit_at - emit_at > CLOCK_STEP;
    msi_priority lowest = MSI_ROUTINE;
    db_begin(self->store);
    carousel_give_up_waiting(self->files, plan, now);
    bool issued = unused && emit_at - now >= TIME_TO_MODULATE &&
                  decide(self, plan, now, emit_at, frame, &lowest);
    if (!db_commit(self->store, err)) {
        self->state = "store_failed";
        return false;
    }
    if (issued) {
        self->last_emit_at = emit_at;
        access_note_frame(&self->access, emit_at, lowest);
    }
    return issued;
}
