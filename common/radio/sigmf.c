#include "common/radio/sigmf.h"

#include <ctype.h>
#include <jansson.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/util/file.h"
#include "common/util/mem.h"
#include "common/util/version.h"

enum {
    MAX_META_BYTES = 16 << 20,
    PART_LENGTH = 4, /* "data" or "meta" */
};

char *sigmf_path(const char *path, const char *part)
{
    const char *dot = strrchr(path, '.');
    if (!dot || (strcasecmp(dot, ".sigmf-data") != 0 && strcasecmp(dot, ".sigmf-meta") != 0))
        return strcmp(part, "data") == 0 ? mem_strdup(path) : mem_printf("%s.sigmf-meta", path);
    char *result = mem_strdup(path);
    char *end = result + strlen(result) - PART_LENGTH;
    for (size_t i = 0; i < PART_LENGTH; i++)
        end[i] = isupper((unsigned char)end[i]) ? toupper(part[i]) : part[i];
    return result;
}

typedef struct {
    char text[24];
} datatype;

static datatype datatype_of(const sample_layout *layout)
{
    datatype name;
    const char *order = layout->big_endian ? "_be" : "_le";
    snprintf(name.text, sizeof name.text, "%c%c%u%s", layout->channels == 2 ? 'c' : 'r',
             layout->kind, 8 * layout->bytes, layout->bytes > 1 ? order : "");
    return name;
}

static bool datatype_parse(const char *text, sample_layout *layout)
{
    static const sample_layout NUMBERS[] = {
        {.kind = 'f', .bytes = 4}, {.kind = 'f', .bytes = 8}, {.kind = 'i', .bytes = 1},
        {.kind = 'i', .bytes = 2}, {.kind = 'i', .bytes = 4}, {.kind = 'u', .bytes = 1},
        {.kind = 'u', .bytes = 2}, {.kind = 'u', .bytes = 4},
    };
    for (size_t i = 0; i < COUNT_OF(NUMBERS); i++) {
        *layout = NUMBERS[i];
        layout->channels = text[0] == 'c' ? 2 : 1;
        layout->big_endian = strstr(text, "_be") != NULL;
        datatype name = datatype_of(layout);
        /* Some programs leave out "_le", and some add it to single bytes. */
        size_t stem = strcspn(name.text, "_");
        if (strncmp(text, name.text, stem) == 0 &&
            (!text[stem] || !strcmp(text + stem, "_le") || !strcmp(text + stem, "_be")))
            return true;
    }
    return false;
}

static bool interpret(json_t *meta, const char *path, sample_layout *layout, double *sample_rate,
                      sc_error *err)
{
    const char *type;
    double channels = 1;
    json_error_t fault;
    *sample_rate = 0;
    if (json_unpack_ex(meta, &fault, 0, "{s:{s:s, s?F, s?F}}", "global", "core:datatype", &type,
                       "core:sample_rate", sample_rate, "core:num_channels", &channels) != 0)
        return error_set(err, ERROR_INVALID, NULL, "%s is not SigMF: %s", path, fault.text);
    if (!datatype_parse(type, layout))
        return error_set(err, ERROR_INVALID, NULL, "%s has the unknown core:datatype \"%s\"", path,
                         type);
    if (channels != 1)
        return error_set(err, ERROR_INVALID, NULL, "%s has %g channels; only one can be read", path,
                         channels);
    return true;
}

bool sigmf_read(const char *path, sample_layout *layout, double *sample_rate, sc_error *err)
{
    char *meta_path = sigmf_path(path, "meta");
    buffer text = {0};
    bool ok = file_read(meta_path, MAX_META_BYTES, &text, err);
    if (ok) {
        json_error_t fault;
        json_t *meta = json_loadb(buffer_text(&text), text.size, JSON_DECODE_INT_AS_REAL, &fault);
        ok = meta ? interpret(meta, meta_path, layout, sample_rate, err)
                  : error_set(err, ERROR_INVALID, NULL, "%s, line %d: %s", meta_path, fault.line,
                              fault.text);
        json_decref(meta);
    }
    buffer_free(&text);
    free(meta_path);
    return ok;
}

char *sigmf_describe(const sample_layout *layout, double sample_rate)
{
    json_t *meta =
        json_pack("{s:{s:s, s:f, s:s, s:s}, s:[{s:i}], s:[]}", "global", "core:datatype",
                  datatype_of(layout).text, "core:sample_rate", sample_rate, "core:version",
                  "1.0.0", "core:recorder", "Shorecast " SHORECAST_VERSION, "captures",
                  "core:sample_start", 0, "annotations");
    char *json = json_dumps(meta, JSON_INDENT(2));
    char *text = mem_printf("%s\n", json);
    free(json);
    json_decref(meta);
    return text;
}
