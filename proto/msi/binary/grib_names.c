/* Names for the centres and parameters that matter at sea. */
#include "common/util/mem.h"
#include "proto/msi/binary/grib.h"

enum {
    ECMWF = 98,
    FIRST_LOCAL = 128, /* in edition 1, of tables and of parameters */
};

/* Common code table C-11. */
static const char *const CENTRES[] = {
    [1] = "Melbourne (BoM)",
    [4] = "Moscow",
    [7] = "NCEP",
    [8] = "NWS",
    [28] = "New Delhi (IMD)",
    [34] = "JMA",
    [38] = "Beijing (CMA)",
    [40] = "Seoul (KMA)",
    [46] = "CPTEC",
    [54] = "Montreal (CMC)",
    [58] = "FNMOC",
    [69] = "Wellington",
    [74] = "UK Met Office",
    [78] = "DWD",
    [80] = "Rome",
    [82] = "SMHI",
    [84] = "Meteo-France",
    [85] = "Meteo-France",
    [86] = "FMI",
    [88] = "MET Norway",
    [94] = "DMI",
    [98] = "ECMWF",
    [99] = "KNMI",
    [214] = "AEMET",
    [233] = "Met Eireann",
};

/* Edition 2's discipline, category and number (code table 4.2); then the number in edition 1's
 * table 2, and in ECMWF's tables 128 and 140, or 0. */
static const struct {
    unsigned discipline, category, number, old, ecmwf_128, ecmwf_140;
    const char *name;
} PARAMETERS[] = {
    {0, 0, 0, 11, 130, 0, "temperature"},
    {0, 0, 0, 0, 167, 0, "temperature"},
    {0, 0, 6, 17, 168, 0, "dew point"},
    {0, 0, 17, 0, 235, 0, "skin temperature"},
    {0, 1, 1, 52, 157, 0, "relative humidity"},
    {0, 1, 7, 59, 0, 0, "precipitation rate"},
    {0, 1, 8, 61, 228, 0, "precipitation"},
    {0, 2, 0, 31, 0, 249, "wind direction"},
    {0, 2, 1, 32, 207, 245, "wind speed"},
    {0, 2, 2, 33, 131, 0, "wind u-component"},
    {0, 2, 2, 0, 165, 0, "wind u-component"},
    {0, 2, 3, 34, 132, 0, "wind v-component"},
    {0, 2, 3, 0, 166, 0, "wind v-component"},
    {0, 2, 22, 0, 49, 0, "wind gust"},
    {0, 3, 0, 1, 134, 0, "pressure"},
    {0, 3, 1, 2, 151, 0, "sea-level pressure"},
    {0, 3, 5, 7, 156, 0, "geopotential height"},
    {0, 6, 1, 71, 164, 0, "cloud cover"},
    {0, 7, 6, 0, 59, 0, "convective available potential energy"},
    {0, 19, 0, 20, 0, 0, "visibility"},
    {10, 0, 3, 100, 0, 229, "significant wave height"},
    {10, 0, 4, 101, 0, 235, "wind wave direction"},
    {10, 0, 5, 102, 0, 234, "wind wave height"},
    {10, 0, 6, 103, 0, 236, "wind wave period"},
    {10, 0, 7, 104, 0, 238, "swell direction"},
    {10, 0, 8, 105, 0, 237, "swell height"},
    {10, 0, 9, 106, 0, 239, "swell period"},
    {10, 0, 10, 107, 0, 0, "primary wave direction"},
    {10, 0, 11, 108, 0, 0, "primary wave period"},
    {10, 0, 12, 109, 0, 0, "secondary wave direction"},
    {10, 0, 13, 110, 0, 0, "secondary wave period"},
    {10, 0, 14, 0, 0, 230, "mean wave direction"},
    {10, 0, 15, 0, 0, 232, "mean wave period"},
    {10, 0, 24, 0, 0, 218, "maximum wave height"},
    {10, 0, 34, 0, 0, 231, "peak wave period"},
    {10, 1, 0, 47, 0, 0, "current direction"},
    {10, 1, 1, 48, 0, 0, "current speed"},
    {10, 1, 2, 49, 0, 0, "current u-component"},
    {10, 1, 3, 50, 0, 0, "current v-component"},
    {10, 2, 0, 91, 31, 0, "ice cover"},
    {10, 2, 1, 92, 0, 0, "ice thickness"},
    {10, 2, 2, 93, 0, 0, "ice drift direction"},
    {10, 2, 3, 94, 0, 0, "ice drift speed"},
    {10, 3, 0, 80, 34, 0, "water temperature"},
    {10, 3, 1, 82, 0, 0, "sea level deviation"},
};

char *grib_centre_name(unsigned centre)
{
    return centre < COUNT_OF(CENTRES) && CENTRES[centre] ? mem_strdup(CENTRES[centre])
                                                         : mem_printf("centre %u", centre);
}

static bool is_parameter(const grib_field *field, size_t row)
{
    if (field->edition == 2)
        return PARAMETERS[row].discipline == field->table &&
               PARAMETERS[row].category == field->category &&
               PARAMETERS[row].number == field->number;
    unsigned number = field->table < FIRST_LOCAL ? PARAMETERS[row].old
                      : field->centre != ECMWF   ? 0
                      : field->table == 128      ? PARAMETERS[row].ecmwf_128
                      : field->table == 140      ? PARAMETERS[row].ecmwf_140
                                                 : 0;
    return number && number == field->number;
}

char *grib_parameter_name(const grib_field *field)
{
    for (size_t row = 0; row < COUNT_OF(PARAMETERS); row++)
        if (is_parameter(field, row))
            return mem_strdup(PARAMETERS[row].name);
    return field->edition == 2
               ? mem_printf("parameter %u.%u.%u", field->table, field->category, field->number)
               : mem_printf("parameter %u of table %u", field->number, field->table);
}
