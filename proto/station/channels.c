#include "proto/station/channels.h"

#include <string.h>

const radio_channel NAVDAT_CHANNEL = {"navdat", 500e3, NAVDAT_SAMPLE_RATE};

const radio_channel NAVTEX_CHANNELS[NAVTEX_CHANNEL_COUNT] = {
    {"navtex", 518e3, CHANNEL_NBDP_RATE},
    {"navtex-490", 490e3, CHANNEL_NBDP_RATE},
    {"navtex-4209", 4209.5e3, CHANNEL_NBDP_RATE},
};

const radio_channel TELEX_CHANNEL = {"telex", 4202.5e3, CHANNEL_NBDP_RATE};

int navtex_channel_index(const char *name)
{
    for (int i = 0; i < NAVTEX_CHANNEL_COUNT; i++)
        if (strcmp(NAVTEX_CHANNELS[i].name, name) == 0)
            return i;
    return -1;
}
