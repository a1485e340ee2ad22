/* Meteorological and hydrographic data of IMO SN.1/Circ.289 (DAC 1, FI 31), from the 16-bit
 * application identifier on. The JSON has gpsd's names and scaled units; see docs/asm.md. */
#pragma once

#include <jansson.h>

#include "common/util/buffer.h"
#include "common/util/error.h"

enum {
    ASM_WEATHER_ID = 1 << 6 | 31,
    ASM_WEATHER_BYTES = 40,
};

/* Appends an observation. It needs `lat` and `lon`; what else is absent or null goes as "not
 * available". An unknown member or a value out of range is refused, with its name as the field. */
bool asm_weather_encode(const json_t *observation, buffer *out, sc_error *err);

/* Reads `bits` bits, leaving out what is not available. NULL if they are not this message. */
json_t *asm_weather_decode(const uint8_t *data, size_t bits, sc_error *err);
