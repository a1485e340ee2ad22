/* The formats that are not text. Each is known by its first bytes and goes on the air whole. */
#pragma once

#include "proto/msi/readers.h"

/* GRIB editions 1 and 2: one message for the whole file. */
msi_verdict msi_read_grib(const void *data, size_t size, const msi_options *options,
                          msi_batch *batch, sc_error *err);

/* A SIGRID-3 ice chart in a zip. Any zip past the limits of archive.h is refused. */
msi_verdict msi_read_sigrid(const void *data, size_t size, const msi_options *options,
                            msi_batch *batch, sc_error *err);

/* PNG, JPEG, GIF, TIFF, WebP and BMP. */
msi_verdict msi_read_image(const void *data, size_t size, const msi_options *options,
                           msi_batch *batch, sc_error *err);
