#include "proto/msi/text/distance.h"

#include <math.h>

#include "common/util/mem.h"
#include "proto/msi/text/scan.h"

#define METRES_PER_NM 1852.0

static const struct {
    const char *words;
    double value;
} NUMBERS[] =
    {
        {"ONE HALF|ONE-HALF|HALF A|A HALF|HALF", 0.5},
        {"ONE", 1},
        {"TWO", 2},
        {"THREE", 3},
        {"FOUR", 4},
        {"FIVE", 5},
        {"SIX", 6},
        {"SEVEN", 7},
        {"EIGHT", 8},
        {"NINE", 9},
        {"TEN", 10},
        {"ELEVEN", 11},
        {"TWELVE", 12},
        {"FIFTEEN", 15},
        {"TWENTY", 20},
        {"THIRTY", 30},
        {"FORTY", 40},
        {"FIFTY", 50},
},
  UNITS[] = {
      {"NAUTICAL MILES|NAUTICAL MILE|MILES|MILE|NMILES|NMI|NMS|NM|N.M.|N M", METRES_PER_NM},
      {"METRES|METRE|METERS|METER|MTRS|MTR|MTS", 1},
      {"KILOMETRES|KILOMETRE|KILOMETERS|KILOMETER|KM", 1000},
      {"CABLES|CABLE|CBL", METRES_PER_NM / 10},
      {"YARDS|YDS", 0.9144},
      {"FEET|FT", 0.3048},
};

static bool take_word(const char **at, double *amount)
{
    for (size_t i = 0; i < COUNT_OF(NUMBERS); i++)
        if (scan_take(at, NUMBERS[i].words)) {
            *amount = NUMBERS[i].value;
            return true;
        }
    return false;
}

static bool take_words(const char **at, double *amount)
{
    double units;
    if (!take_word(at, amount))
        return false;
    scan_take(at, "-|AND");
    if (take_word(at, &units))
        *amount += units;
    if (scan_take(at, "HUNDRED"))
        *amount *= 100;
    return true;
}

static bool take_amount(const char **at, double *amount)
{
    int whole = 0, part;
    if (!scan_number(at, 1, 6, &whole) && !scan_shape(scan_skip(*at), ".9"))
        return take_words(at, amount);
    *amount = whole;
    const char *mark = whole ? *at : scan_skip(*at);
    if (!scan_shape(mark, ".9") && !scan_shape(mark, ",9") && !scan_shape(mark, "/9"))
        return true;
    *at = mark + 1;
    if (!scan_number(at, 1, 6, &part))
        return false;
    int places = *at - mark - 1;
    if (*mark == '/')
        *amount = part ? *amount / part : 0;
    else if (*mark == ',' && places == 3 && whole)
        *amount = *amount * 1000 + part;
    else
        *amount += part / pow(10, places);
    return true;
}

static bool take_distance(const char **at, double *miles)
{
    double amount;
    if (!take_amount(at, &amount))
        return false;
    scan_take(at, "-");
    for (size_t i = 0; i < COUNT_OF(UNITS); i++)
        if (scan_take(at, UNITS[i].words)) {
            *miles = amount * UNITS[i].value / METRES_PER_NM;
            return true;
        }
    *miles = amount >= 100 ? amount / METRES_PER_NM : 0;
    return scan_take(at, "M");
}

bool distance_take_radius(const char **at, double *miles)
{
    const char *end = *at;
    bool named = scan_take(&end, "WITHIN A RADIUS|WITHIN RADIUS|WITHIN|RADIUS");
    if (named)
        scan_take(&end, "OF|A|:|=");
    if (!take_distance(&end, miles))
        return false;
    if (!scan_take(&end, "RADIUS|IN RADIUS") && !named && !scan_sees(end, "AROUND"))
        return false;
    *at = end;
    return true;
}
