/* Files and frames for the tests of the NAVDAT file layer. */
#pragma once

#include "common/util/buffer.h"
#include "proto/navdat/assembler.h"
#include "proto/navdat/playlist.h"

/* 10 kHz, 4-QAM, rate 1/2: 320 bytes a frame. */
#define LINK_MODE navdat_mode_at(18)

/* An uncompressed routine file of seeded random bytes, named "test.bin". */
navdat_file link_random_file(uint64_t seed, size_t size, navdat_mode mode);

/* The frames, one after another, that send `files` once on the routine lane. */
buffer link_frames(const navdat_file *files, size_t count, navdat_mode mode);

/* The worked example of docs/navdat-file-layer.md. */
navdat_header link_example_header(void);
navdat_file link_example_file(void);
