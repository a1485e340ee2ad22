/* The headers of GRIB (WMO-No. 306, FM 92), editions 1 and 2. Octets count from 1, as there. */
#pragma once

#include "proto/msi/binary/bytes.h"
#include "proto/msi/message.h"

/* One parameter at one level and time, on one grid. */
typedef struct {
    unsigned edition, centre;
    unsigned table, category, number; /* `table` is edition 2's discipline */
    bool trial;                       /* marked as a test or as research */
    int64_t reference;
    bool timed;         /* whether the two below are known */
    int64_t from, to;   /* after the reference time */
    byte_run grid;      /* empty where the centre's catalogue defines it */
    uint64_t signature; /* a digest of all that tells it from another field of the same run */
} grib_field;

typedef bool grib_visitor(void *context, const grib_field *field, sc_error *err);

/* Reads the message at the start of `rest`, gives its size and visits its fields. */
bool grib_read_message(byte_run rest, size_t *size, grib_visitor *visit, void *context,
                       sc_error *err);

/* {type, columns, rows} for a field's grid. `area` gets its geometry, or NULL if it is unknown. */
json_t *grib_read_grid(const grib_field *field, json_t **area);

/* Names for people, or else the numbers. Release each with free(). */
char *grib_centre_name(unsigned centre);
char *grib_parameter_name(const grib_field *field);

/* An unsigned number in a section. */
static inline uint64_t grib_number(byte_run section, unsigned octet, unsigned count)
{
    return bytes_big(section, octet - 1, count);
}

/* A number whose first bit is its sign. */
static inline int64_t grib_signed(byte_run section, unsigned octet, unsigned count)
{
    uint64_t value = grib_number(section, octet, count), sign = UINT64_C(1) << (8 * count - 1);
    return value & sign ? -(int64_t)(value ^ sign) : (int64_t)value;
}
