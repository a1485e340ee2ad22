/* The points, lines, circles and areas that a text describes. */
#pragma once

#include "proto/msi/message.h"

enum {
    TEXT_MAX_EXAMINED = 1 << 20, /* bytes in one message */
    TEXT_MAX_CORNERS = 200000,   /* in the geometry of one file */
};

/* The geometry of plain text, or NULL. Takes its corners from `corners_left`. */
json_t *positions_read(const char *plain, msi_message *message, size_t *corners_left);

/* Notes that the message applies beyond its geometry. */
void positions_mark_partial(msi_message *message);
