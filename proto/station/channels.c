#include "proto/station/channels.h"

#include <string.h>

const radio_channel NAVDAT_CHANNEL = {"navdat", 500e3, NAVDAT_SAMPLE_RATE};

const radio_channel NAVTEX_CHANNELS[NAVTEX_CHANNEL_COUNT] = {
    {"navtex", 518e3, CHANNEL_NBDP_RATE},
    {"navtex-490", 490e3, CHANNEL_NBDP_RATE},
    {"navtex-4209", 4209.5e3, CHANNEL_NBDP_RATE},
};

const radio_channel TELEX_CHANNEL = {"telex", 4202.5e3, CHANNEL_NBDP_RATE};

const radio_channel VDES_CHANNELS[VDES_CARRIERS] = {
    [VDES_LOWER] = {"vde-lower", 157237.5e3, 307200},
    [VDES_UPPER] = {"vde-upper", 161837.5e3, 307200},
    [VDES_ASM1] = {"asm1", 161950e3, 38400},
    [VDES_ASM2] = {"asm2", 162000e3, 38400},
};

int navtex_channel_index(const char *name)
{
    for (int i = 0; i < NAVTEX_CHANNEL_COUNT; i++)
        if (strcmp(NAVTEX_CHANNELS[i].name, name) == 0)
            return i;
    return -1;
}
