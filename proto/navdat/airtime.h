/* How long a file takes to send once. A frame lasts NAVDAT_FRAME_NS. */
#pragma once

#include "proto/navdat/group.h"

/* Exactly the frames that the packer makes of this file alone, in any mode. Files that follow one
 * another never take more than the sum. */
uint32_t navdat_airtime_frames(const navdat_layout *layout, navdat_mode mode);

/* The most frames that any clear file of `content_size` bytes takes when built for `mode` and sent
 * in it. It allows for the longest header and no compression, so it overstates small files and
 * text. */
uint32_t navdat_airtime_bound(size_t content_size, navdat_mode mode);
