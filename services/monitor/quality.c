#include "services/monitor/quality.h"

#include <math.h>

#include "common/service/page.h"
#include "common/util/json.h"
#include "proto/bus/navdat_frame.h"

enum {
    FRAMES_PER_READING = 10
};

static json_t *make_reading(const quality *self)
{
    const navdat_reception *latest = &self->latest;
    return json_pack(
        "{s:o, s:o, s:o, s:i, s:i, s:o, s:o, s:o, s:o, s:o}", "time", json_time(self->started_at),
        "transmitter_id",
        latest->signalled ? json_integer(latest->frame.tis.transmitter_id) : json_null(), "mode",
        latest->signalled ? bus_navdat_mode_view(latest->frame.mode) : json_null(), "frames",
        self->frames, "frames_lost", self->frames - self->decoded, "snr_db",
        json_rounded(self->snr_db / self->frames, 1), "mer_db",
        json_rounded(latest->signalled ? self->mer_db / self->frames : NAN, 1), "ber",
        json_rounded(self->decoded ? self->ber / self->decoded : NAN, 7), "offset_hz",
        json_rounded(latest->offset_hz, 2), "clock_ppm", json_rounded(latest->clock_ppm, 1));
}

void quality_settle(quality *self, int64_t now)
{
    if (!self->frames || now < self->ends_at + 2 * NAVDAT_FRAME_NS)
        return;
    db_run(self->store, "INSERT INTO readings (time, reading) VALUES (?, ?)",
           db_int(self->started_at), db_json(self->last_reading));
    sc_error err;
    if (!db_check(self->store, &err))
        log_failure("reading.not_stored", &err);
    *self =
        (quality){.store = self->store, .latest = self->latest, .last_reading = self->last_reading};
}

static bool are_alike(const navdat_reception *a, const navdat_reception *b)
{
    return a->signalled == b->signalled &&
           (!a->signalled ||
            (navdat_mode_index(a->frame.mode) == navdat_mode_index(b->frame.mode) &&
             a->frame.tis.transmitter_id == b->frame.tis.transmitter_id));
}

void quality_add(quality *self, const navdat_reception *frame, int64_t time)
{
    bool joins = self->frames < FRAMES_PER_READING && are_alike(&self->latest, frame);
    quality_settle(self, joins ? time : INT64_MAX);
    if (!self->frames)
        self->started_at = time;
    self->ends_at = time + NAVDAT_FRAME_NS;
    self->latest = *frame;
    self->frames++;
    self->decoded += frame->decoded;
    self->snr_db += frame->snr_db;
    self->mer_db += frame->mer_db;
    self->ber += frame->decoded ? frame->ber : 0;
    json_decref(self->last_reading);
    self->last_reading = make_reading(self);
    metrics_count(frame->decoded ? "navdat_frames_decoded_total" : "navdat_frames_lost_total", 1);
    metrics_set("navdat_snr_db", frame->snr_db);
    metrics_set("navdat_mer_db", frame->mer_db);
}

void quality_prune(db *store, int64_t time)
{
    db_run(store, "DELETE FROM readings WHERE time < ?", db_int(time));
}

bool quality_list(void *context, request *asked, sc_error *err)
{
    page wanted;
    if (!page_read(asked->body, &wanted, err))
        return false;
    json_t *rows = db_objects(((service *)context)->store,
                              "SELECT seq AS cursor, reading AS \":json\" FROM readings"
                              " WHERE seq < ? ORDER BY seq DESC LIMIT ? + 1",
                              db_int(wanted.before), db_int(wanted.limit));
    return envelope_set_body(asked->reply, page_reply(wanted, "readings", rows));
}
