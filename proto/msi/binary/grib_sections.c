/* Walks the sections of one GRIB message and reads what each field is. */
#include <math.h>

#include "common/util/mem.h"
#include "common/util/sha256.h"
#include "common/util/utc.h"
#include "proto/msi/binary/grib.h"

enum {
    ECMWF = 98,
    NCEP = 7,
    END_BYTES = 4,
    LONG_MESSAGE = 0x800000,
    LAST_PLAIN_TEMPLATE = 15, /* up to here, product templates start alike */
};

/* Code tables 4 and 4.4: the seconds in a unit of time, or 0 for months and longer. */
static double unit_seconds(unsigned edition, uint64_t unit)
{
    static const double SECONDS[][15] = {
        {60, 3600, 86400, [10] = 10800, 21600, 43200, 900, 1800},
        {60, 3600, 86400, [10] = 10800, 21600, 43200, 1},
    };
    return unit < COUNT_OF(SECONDS[0]) ? SECONDS[edition - 1][unit] : unit == 254;
}

static void set_times(grib_field *field, uint64_t unit, int64_t from, int64_t to)
{
    double seconds = unit_seconds(field->edition, unit), limit = 10 * 366 * 86400.0;
    field->timed = (seconds > 0 || (!from && !to)) && fabs(seconds * (double)from) < limit &&
                   fabs(seconds * (double)to) < limit;
    field->from = field->timed ? from * (int64_t)seconds * NS_PER_S : 0;
    field->to = field->timed ? to * (int64_t)seconds * NS_PER_S : 0;
}

/* Reads a date whose month is at `octet`. */
static bool read_time(byte_run section, int year, unsigned octet, bool seconds, int64_t *time)
{
    int parts[5];
    for (unsigned i = 0; i < COUNT_OF(parts); i++)
        parts[i] = (int)grib_number(section, octet + i, 1);
    return utc_from_civil(year, parts[0], parts[1], parts[2], parts[3], seconds ? parts[4] : 0,
                          time);
}

/* Adds octets `first` to `last` of a section, as far as it has them. */
static void add_octets(buffer *key, byte_run section, size_t first, size_t last)
{
    last = last < section.size ? last : section.size;
    if (first <= last)
        buffer_append(key, section.data + first - 1, last - first + 1);
}

static void sign(grib_field *field, buffer *key)
{
    uint8_t digest[SHA256_BYTES];
    buffer_printf(key, "%u %u %u %u %u %lld %lld", field->edition, field->centre, field->table,
                  field->category, field->number, (long long)field->from, (long long)field->to);
    add_octets(key, field->grid, 6, field->edition == 1 ? 42 : 84);
    sha256(key->data, key->size, digest);
    field->signature = bytes_big((byte_run){digest, sizeof digest}, 0, 8);
    buffer_free(key);
}

static bool bad_date(sc_error *err)
{
    return error_set(err, ERROR_INVALID, "body", "its reference time is not a date");
}

/* Edition 1, section 1. */
static bool read_product_1(byte_run product, grib_field *field, sc_error *err)
{
    field->table = grib_number(product, 4, 1);
    field->centre = grib_number(product, 5, 1);
    field->number = grib_number(product, 9, 1);
    int year = 100 * ((int)grib_number(product, 25, 1) - 1) + (int)grib_number(product, 13, 1);
    if (!read_time(product, year, 14, false, &field->reference))
        return bad_date(err);
    /* Code table 5: an instant, a period, or an instant whose time takes two octets. */
    uint64_t range = grib_number(product, 21, 1);
    int64_t first = (int64_t)grib_number(product, 19, range == 10 ? 2 : 1);
    set_times(field, grib_number(product, 18, 1), first,
              range >= 2 && range <= 5 ? (int64_t)grib_number(product, 20, 1) : first);
    field->timed &= range <= 5 || range == 10;
    buffer key = {0};
    add_octets(&key, product, 6, 7);   /* model and catalogued grid */
    add_octets(&key, product, 10, 12); /* level */
    add_octets(&key, product, field->timed ? 21 : 18, 21);
    add_octets(&key, product, 26, 26);                   /* sub-centre */
    if (field->centre == ECMWF || field->centre == NCEP) /* ensemble member */
        add_octets(&key, product, 42, field->centre == ECMWF ? 50 : 43);
    sign(field, &key);
    return true;
}

static bool check_end(byte_run rest, uint64_t size, sc_error *err)
{
    if (size > rest.size)
        return error_set(err, ERROR_INVALID, "body", "it is cut short, at %zu of %llu bytes",
                         rest.size, (unsigned long long)size);
    if (size < 16 || !bytes_spell(rest, size - END_BYTES, "7777"))
        return error_set(err, ERROR_INVALID, "body",
                         "its end mark 7777 is not where its length says, as when a file is "
                         "transferred as text");
    return true;
}

static bool bad_section(unsigned number, sc_error *err)
{
    return error_set(err, ERROR_INVALID, "body", "section %u is missing or has a wrong length",
                     number);
}

static bool read_edition_1(byte_run rest, size_t *size, grib_visitor *visit, void *context,
                           sc_error *err)
{
    static const size_t LEAST[] = {28, 28, 6, 11};
    uint64_t flags = grib_number(rest, 16, 1), starts[5] = {8};
    bool present[] = {true, flags & 0x80, flags & 0x40, true};
    for (unsigned i = 0; i < COUNT_OF(present); i++)
        starts[i + 1] = starts[i] + (present[i] ? bytes_big(rest, starts[i], 3) : 0);
    *size = grib_number(rest, 5, 3);
    /* ECMWF counts a message of over 8 MiB in units of 120, with the remainder in section 4. */
    if (*size > LONG_MESSAGE && starts[4] - starts[3] < 120) {
        *size = (*size - LONG_MESSAGE) * 120 - (starts[4] - starts[3]) + END_BYTES;
        starts[4] = *size - END_BYTES;
    }
    if (!check_end(rest, *size, err))
        return false;
    for (unsigned i = 0; i < COUNT_OF(present); i++)
        if (present[i] &&
            (starts[i + 1] < starts[i] + LEAST[i] || starts[i + 1] > *size - END_BYTES))
            return bad_section(i + 1, err);
    grib_field field = {.edition = 1, .grid = {rest.data + starts[1], starts[2] - starts[1]}};
    return read_product_1((byte_run){rest.data + 8, starts[1] - 8}, &field, err) &&
           visit(context, &field, err);
}

/* Edition 2, section 4. */
static void read_product_2(byte_run identity, byte_run product, grib_field *field)
{
    /* Where templates 4.8 to 4.14 have the date that ends their period. */
    static const unsigned PERIOD_ENDS[LAST_PLAIN_TEMPLATE + 1] = {[8] = 35, 48, 36, 38, 37, 69, 65};
    uint64_t template = grib_number(product, 8, 2);
    bool plain = template <= LAST_PLAIN_TEMPLATE && product.size >= 34;
    unsigned end_at = plain ? PERIOD_ENDS[template] : 0;
    int64_t step = plain ? grib_signed(product, 19, 4) : 0, end;
    field->category = grib_number(product, 10, 1);
    field->number = grib_number(product, 11, 1);
    set_times(field, grib_number(product, 18, 1), step, step);
    field->timed &= plain;
    if (end_at &&
        read_time(product, (int)grib_number(product, end_at, 2), end_at + 2, true, &end) &&
        llabs(end / NS_PER_DAY - field->reference / NS_PER_DAY) < 3660)
        field->to = end - field->reference;
    buffer key = {0};
    add_octets(&key, identity, 8, 9); /* sub-centre */
    add_octets(&key, identity, 20, 20);
    add_octets(&key, product, 8, 14); /* template, parameter and model */
    add_octets(&key, product, field->timed ? 23 : 15, end_at ? end_at - 1 : product.size);
    if (end_at) /* the kind of statistic */
        add_octets(&key, product, end_at + 12, end_at + 12);
    sign(field, &key);
}

static bool read_identity_2(byte_run identity, grib_field *field, sc_error *err)
{
    uint64_t status = grib_number(identity, 20, 1); /* code table 1.3 */
    field->centre = grib_number(identity, 6, 2);
    field->trial = status == 1 || status == 2;
    return read_time(identity, (int)grib_number(identity, 13, 2), 15, true, &field->reference) ||
           bad_date(err);
}

/* Sections 2 to 7, 3 to 7 or 4 to 7 may repeat; each section 7 completes a field. */
static bool read_edition_2(byte_run rest, size_t *size, grib_visitor *visit, void *context,
                           sc_error *err)
{
    static const size_t LEAST[] = {0, 21, 5, 14, 11, 11, 6, 5};
    *size = rest.size < 16 ? 16 : grib_number(rest, 9, 8);
    if (!check_end(rest, *size, err))
        return false;
    grib_field field = {.edition = 2, .table = grib_number(rest, 7, 1)};
    byte_run body = {rest.data, *size - END_BYTES}, sections[8] = {0};
    unsigned last = 0;
    for (size_t at = 16; at < body.size; at += sections[last].size) {
        uint64_t length = bytes_big(body, at, 4), number = bytes_big(body, at + 4, 1);
        bool in_order = last == 7 ? number >= 2 && number <= 4
                                  : number == last + 1 || (last == 1 && number == 3);
        if (!in_order || length < LEAST[number] || !bytes_hold(body, at, length))
            return bad_section(in_order ? number : last + 1, err);
        last = number;
        sections[last] = (byte_run){body.data + at, length};
        if (last == 1 && !read_identity_2(sections[1], &field, err))
            return false;
        if (last != 7)
            continue;
        field.grid = sections[3];
        read_product_2(sections[1], sections[4], &field);
        if (!visit(context, &field, err))
            return false;
    }
    return last == 7 || bad_section(last + 1, err);
}

bool grib_read_message(byte_run rest, size_t *size, grib_visitor *visit, void *context,
                       sc_error *err)
{
    return grib_number(rest, 8, 1) == 1 ? read_edition_1(rest, size, visit, context, err)
                                        : read_edition_2(rest, size, visit, context, err);
}
