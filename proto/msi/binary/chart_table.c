/* SIGRID-3's attributes: what each polygon is, its total concentration and its stages. */
#include <ctype.h>
#include <string.h>

#include "common/util/mem.h"
#include "proto/msi/binary/chart.h"

enum {
    ICE_FREE = 55,
    NO_CODE = -1,
    FULL = 92,
};

static const char SURFACE_LETTERS[] = "IWLSN";
static const char *const SURFACE_KEYS[] = {"ice", "water", "land", "ice_shelf", "no_data"};
static const char *const SURFACE_NAMES[] = {"ice", "water", "land", "ice shelf", "no data"};
static const char *const STAGE_COLUMNS[] = {"SA", "SB", "SC", "CN", "CD"};

static const char *const STAGES[100] = {
    [81] = "new ice",
    [82] = "nilas",
    [83] = "young ice",
    [84] = "grey ice",
    [85] = "grey-white ice",
    [86] = "first-year ice",
    [87] = "thin first-year ice",
    [88] = "thin first-year ice, stage 1",
    [89] = "thin first-year ice, stage 2",
    [91] = "medium first-year ice",
    [93] = "thick first-year ice",
    [95] = "old ice",
    [96] = "second-year ice",
    [97] = "multi-year ice",
    [98] = "glacier ice",
};

static const char *const CONCENTRATIONS[100] = {
    [1] = "under 1/10", [2] = "bergy water", [81] = "8-10/10",
    [91] = "9+/10",     [FULL] = "10/10",    [99] = "unknown",
};

bool chart_table_is_sigrid(DBFHandle table)
{
    return DBFGetFieldIndex(table, "POLY_TYPE") >= 0 ||
           (DBFGetFieldIndex(table, "CT") >= 0 && DBFGetFieldIndex(table, "SA") >= 0);
}

/* A code of one or two digits; services write "-9" or nothing where there is none. */
static int read_code(DBFHandle table, int row, int column)
{
    const char *text = column < 0 ? NULL : DBFReadStringAttribute(table, row, column);
    char *end;
    long code = text ? strtol(text, &end, 10) : NO_CODE;
    return text && end != text && code >= 0 && code <= 99 ? (int)code : NO_CODE;
}

bool chart_table_read(DBFHandle table, bool *icy, chart_tally *tally)
{
    int type_column = DBFGetFieldIndex(table, "POLY_TYPE"), total = DBFGetFieldIndex(table, "CT");
    int stage_columns[COUNT_OF(STAGE_COLUMNS)];
    for (size_t i = 0; i < COUNT_OF(STAGE_COLUMNS); i++)
        stage_columns[i] = DBFGetFieldIndex(table, STAGE_COLUMNS[i]);
    for (int row = 0; row < DBFGetRecordCount(table); row++) {
        if (!DBFReadTuple(table, row))
            return false;
        int code = read_code(table, row, total);
        bool any = code > 0 && code != ICE_FREE;
        const char *type = type_column < 0 ? NULL : DBFReadStringAttribute(table, row, type_column);
        const char *letter =
            type && *type ? strchr(SURFACE_LETTERS, toupper((unsigned char)*type)) : NULL;
        chart_surface surface = letter            ? (chart_surface)(letter - SURFACE_LETTERS)
                                : any             ? CHART_ICE
                                : code == NO_CODE ? CHART_NO_DATA
                                                  : CHART_WATER;
        icy[row] = any || surface == CHART_ICE || surface == CHART_SHELF || !letter;
        tally->polygons[surface]++;
        if (any)
            tally->concentrations[code]++;
        for (size_t i = 0; i < COUNT_OF(stage_columns); i++) {
            int stage = read_code(table, row, stage_columns[i]);
            if (stage != NO_CODE)
                tally->stages[stage] = true;
        }
    }
    return true;
}

/* Other codes are tenths and a zero, or the lowest and highest tenths. */
static json_t *concentration_name(int code)
{
    int low = code / 10, high = code % 10;
    return CONCENTRATIONS[code] ? json_string(CONCENTRATIONS[code])
           : !high              ? json_sprintf("%d/10", low)
           : low && low < high  ? json_sprintf("%d-%d/10", low, high)
                                : json_sprintf("code %02d", code);
}

static void add_list(buffer *text, const char *title, const json_t *names)
{
    for (size_t i = 0; i < json_array_size(names); i++)
        buffer_printf(text, "%s%s%s", i ? "; " : title, json_string_value(json_array_get(names, i)),
                      i + 1 == json_array_size(names) ? "." : "");
}

json_t *chart_tally_to_json(const chart_tally *tally)
{
    json_t *polygons = json_object(), *surfaces = json_array();
    json_t *concentrations = json_array(), *stages = json_array();
    for (size_t i = 0; i < CHART_SURFACE_COUNT; i++) {
        json_object_set_new(polygons, SURFACE_KEYS[i],
                            json_integer((json_int_t)tally->polygons[i]));
        if (tally->polygons[i])
            json_array_append_new(surfaces,
                                  json_sprintf("%zu %s", tally->polygons[i], SURFACE_NAMES[i]));
    }
    for (int code = 0; code < 100; code++) {
        if (tally->concentrations[code])
            json_array_append_new(concentrations, concentration_name(code));
        if (tally->stages[code] && STAGES[code])
            json_array_append_new(stages, json_string(STAGES[code]));
    }
    buffer summary = {0};
    add_list(&summary, "Polygons: ", surfaces);
    add_list(&summary, " Total concentration: ", concentrations);
    add_list(&summary, " Stages: ", stages);
    json_t *json = json_pack("{s:s, s:o, s:o, s:o}", "summary",
                             summary.size ? buffer_text(&summary) : "No polygons.", "polygons",
                             polygons, "concentrations", concentrations, "stages", stages);
    json_decref(surfaces);
    buffer_free(&summary);
    return json;
}
