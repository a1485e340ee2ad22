#include "proto/bus/navtex_frame.h"

#include <string.h>

#include "common/util/json.h"
#include "proto/bus/messages.h"
#include "proto/station/channels.h"

envelope *bus_navtex_frame_encode(const navtex_frame *frame)
{
    envelope *message = envelope_create(
        BUS_NAVTEX_FRAME,
        json_pack("{s:s, s:I, s:f}", "bearer", NAVTEX_CHANNELS[frame->channel].name, "emit_at",
                  (json_int_t)frame->emit_at, "power_watts", frame->power_watts));
    memcpy(envelope_attach(message, frame->count), frame->bits, frame->count);
    return message;
}

bool bus_navtex_frame_decode(const envelope *message, navtex_frame *frame, sc_error *err)
{
    *frame = (navtex_frame){.channel = navtex_channel_index(json_text(message->body, "bearer")),
                            .emit_at = json_int(message->body, "emit_at"),
                            .power_watts = json_double(message->body, "power_watts")};
    const void *bits = envelope_attachment(message, &frame->count);
    if (frame->channel < 0 || !frame->count || frame->count > NAVTEX_FRAME_BITS)
        return error_set(err, ERROR_INVALID, NULL,
                         "a NAVTEX frame names a channel, and has 1 to %d bits", NAVTEX_FRAME_BITS);
    memcpy(frame->bits, bits, frame->count);
    return true;
}
