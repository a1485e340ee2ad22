/* Reads the application data out of AIS message 8, as an AIVDM sentence spells it. */
#pragma once

#include "common/util/bits.h"

/* Gives the bits from the application identifier on. The payload ends at a comma or a NUL. */
static inline size_t unarmour(const char *payload, uint8_t out[128])
{
    uint8_t message[133] = {0};
    size_t bits = 0;
    for (; *payload && *payload != ',' && bits + 6 <= sizeof message * 8; payload++)
        bits_put(message, &bits, 6, (uint64_t)(*payload - (*payload < '`' ? 48 : 56)));
    for (size_t i = 0; i < 128; i++)
        out[i] = message[i + 5];
    return bits - 40;
}
