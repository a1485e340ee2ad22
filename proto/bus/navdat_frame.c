#include "proto/bus/navdat_frame.h"

#include <string.h>

#include "proto/bus/messages.h"

envelope *bus_navdat_frame_encode(const navdat_frame *frame, int64_t emit_at)
{
    const navdat_tis *tis = &frame->tis;
    envelope *message = envelope_create(
        BUS_NAVDAT_FRAME,
        json_pack("{s:I, s:i, s:i, s:i, s:i, s:i, s:i}", "emit_at", (json_int_t)emit_at, "mode",
                  navdat_mode_index(frame->mode), "tis_qam", (int)frame->tis_qam, "transmitter_id",
                  (int)tis->transmitter_id, "start_hour", tis->start_hour, "start_minute",
                  tis->start_minute, "duration_minutes", tis->duration_minutes));
    size_t size = navdat_mode_frame_bytes(frame->mode);
    memcpy(envelope_attach(message, size), frame->data, size);
    return message;
}

/* Reads a member from 0 to `max`; clears `ok` if it is anything else. */
static int64_t field(const json_t *body, const char *name, int64_t max, bool *ok)
{
    const json_t *value = json_object_get(body, name);
    int64_t number = json_integer_value(value);
    *ok = *ok && json_is_integer(value) && number >= 0 && number <= max;
    return *ok ? number : 0;
}

bool bus_navdat_frame_decode(const envelope *message, navdat_frame *frame, int64_t *emit_at,
                             sc_error *err)
{
    const json_t *body = message->body;
    bool ok = true;
    *emit_at = field(body, "emit_at", INT64_MAX - NAVDAT_FRAME_NS, &ok);
    frame->mode = navdat_mode_at((int)field(body, "mode", NAVDAT_MODE_COUNT - 1, &ok));
    frame->tis_qam = (navdat_qam)field(body, "tis_qam", NAVDAT_QAM_16, &ok);
    frame->tis.transmitter_id = field(body, "transmitter_id", NAVDAT_MAX_TRANSMITTER_ID, &ok);
    frame->tis.start_hour = field(body, "start_hour", 23, &ok);
    frame->tis.start_minute = field(body, "start_minute", 59, &ok);
    frame->tis.duration_minutes = field(body, "duration_minutes", 59, &ok);
    size_t size;
    const void *data = envelope_attachment(message, &size);
    if (!ok || size != navdat_mode_frame_bytes(frame->mode))
        return error_set(err, ERROR_INVALID, NULL, "a frame from mux is malformed");
    memcpy(frame->data, data, size);
    return true;
}

json_t *bus_navdat_mode_view(navdat_mode mode)
{
    return json_pack("{s:i, s:i, s:s}", "bandwidth", navdat_mode_khz(mode), "qam",
                     navdat_mode_qam_points(mode), "code_rate", navdat_mode_rate_name(mode));
}
