/* The text of a CAP alert, as it goes on the air. */
#pragma once

#include "proto/msi/xml/fields.h"

/* Adds one <info>, or an entry of an index that has the same fields: its headline, area, times,
 * description and instruction. Only the list of areas is ever shortened. */
void msi_cap_put_info(buffer *out, xml_node *info, const char *headline, const char *description,
                      msi_message *warned);

/* Adds a line with the box around a geometry, to whole minutes. */
void msi_cap_put_bounds(buffer *out, const json_t *geometry);
