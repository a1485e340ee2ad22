/* The .sigmf-meta file that describes a .sigmf-data file (SigMF 1.0). */
#pragma once

#include "common/radio/sample_format.h"

/* The newly allocated path of the "data" or "meta" part, from the path of either. */
char *sigmf_path(const char *path, const char *part);

/* Reads the description that goes with `path`. `*sample_rate` is 0 if it gives none. */
bool sigmf_read(const char *path, sample_layout *layout, double *sample_rate, sc_error *err);

/* The newly allocated text of a description. */
char *sigmf_describe(const sample_layout *layout, double sample_rate);
