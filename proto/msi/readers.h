/* The families of formats behind msi_parse. Each reader says whether the file is one of its own. */
#pragma once

#include "proto/msi/parse.h"

typedef enum {
    MSI_NOT_MINE, /* the batch is untouched */
    MSI_READ,
    MSI_REFUSED, /* with the cause */
} msi_verdict;

/* CAP, Atom and RSS, S-124 and NGA's XML, in the bytes as they came. Other XML and web pages are
 * not its own. */
msi_verdict msi_read_xml(const void *data, size_t size, const msi_options *options,
                         msi_batch *batch, sc_error *err);

/* NAVTEX, NAVAREA and NGA warnings, WMO bulletins, and last of all any other text, as the format
 * "text". `text` is what charset_decode gave. */
msi_verdict msi_read_text(const char *text, const msi_options *options, msi_batch *batch,
                          sc_error *err);

/* Adds the one NAVAREA or NGA warning that `text` holds, as an XML wrapper gives it. */
msi_message *msi_read_navarea(const char *text, const msi_options *options, msi_batch *batch,
                              sc_error *err);

/* The geometry that a message's free text describes, or NULL. Warns of what it cannot read. */
json_t *msi_read_positions(const char *text, msi_message *warned);
