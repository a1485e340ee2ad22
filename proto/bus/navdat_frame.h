/* A NAVDAT frame on its way from mux to the sites: {emit_at, mode, tis_qam, transmitter_id,
 * start_hour, start_minute, duration_minutes}, with the frame's bytes attached. `emit_at` is the
 * UTC instant at which the frame's first sample leaves the antenna. */
#pragma once

#include "common/service/envelope.h"
#include "proto/navdat/frame.h"

/* Makes the BUS_NAVDAT_FRAME message. */
envelope *bus_navdat_frame_encode(const navdat_frame *frame, int64_t emit_at);

/* Reads one, checking every field. */
bool bus_navdat_frame_decode(const envelope *message, navdat_frame *frame, int64_t *emit_at,
                             sc_error *err);

/* A mode as the views show it: {bandwidth, qam, code_rate}. */
json_t *bus_navdat_mode_view(navdat_mode mode);
