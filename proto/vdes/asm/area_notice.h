/* The area notice of IMO SN.1/Circ.289 (DAC 1, FI 22). Its bytes start with the 16-bit application
 * identifier, as they do from bit 40 of AIS message 8. */
#pragma once

#include <jansson.h>

#include "common/util/buffer.h"
#include "common/util/error.h"
#include "proto/msi/priority.h"

enum {
    ASM_AREA_NOTICE_ID = 1 << 6 | 22,
    ASM_AREA_NOTICE_MAX_BYTES = 107,
    ASM_NOTICE_MAX_LINK_ID = 1023,
    ASM_NOTICE_MAX_POSITIONS = 200000,
    ASM_NOTICE_CANCELLATION = 126,
};

/* Appends a notice for a geometry (see proto/msi/geometry.h). What does not fit the nine sub-areas
 * is replaced by shapes that enclose it. The UTF-8 text, which may be NULL, takes the room that is
 * left. Each loss adds a string to the array `warnings`, unless that is NULL.
 *
 * `link_id`, 1 to 1023 or 0 for none, names the notice. The times are instants (see utc.h). A
 * `valid_until` of 0 gives no end. One equal to `start`, a duration of 0, cancels the notice with
 * that link ID, as does the type ASM_NOTICE_CANCELLATION; only then may the geometry be NULL. */
bool asm_area_notice_encode(const json_t *geometry, const char *text, int notice_type,
                            unsigned link_id, int64_t start, int64_t valid_until, buffer *out,
                            json_t *warnings, sc_error *err);

/* The notice type that the English words of a warning suggest; a general one if none does. */
int asm_notice_type(const char *subject_and_text, msi_priority priority);

/* Reads `bits` bits as {dac, fid, link_id, notice_type, month, day, hour, minute, duration_minutes,
 * cancelled, text, sub_areas, geometry}; docs/asm.md has the details. NULL if malformed. */
json_t *asm_area_notice_decode(const uint8_t *data, size_t bits, sc_error *err);
