/* Tables as CSV (RFC 4180), safe to open in a spreadsheet. `columns` is ended by NULL. */
#pragma once

#include <jansson.h>

#include "common/util/buffer.h"

#define CSV_TYPE "text/csv; charset=utf-8"

/* Adds the line of the columns' names. */
void csv_heading(buffer *out, const char *const *columns);

/* Adds a line with the members of `row` that the columns name. One that is null or missing is
 * empty, and an object or array is its JSON text. Text that a spreadsheet would run as a formula
 * gets an apostrophe in front, as does text that starts with one: so taking a leading apostrophe
 * away always gives the original. */
void csv_row(buffer *out, const json_t *row, const char *const *columns);
