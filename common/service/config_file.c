/* Reads the INI file for config.h, with inih. */
#include <ini.h>
#include <libgen.h>
#include <string.h>

#include "common/service/config.h"
#include "common/util/charset.h"
#include "common/util/file.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"

enum {
    FILE_LIMIT = 1 << 20,
    LINE_LIMIT = 4096,
    MISTAKE_LIMIT = 50,
};

typedef struct {
    config *settings;
    const char *path;
    char *folder;
    json_t *mistakes;
    json_t *lines; /* where each key was set */
    int line;
    char section[64];
    bool section_known;
} reading;

static void add_mistake(reading *file, int line, const sc_error *err)
{
    char *text = line ? mem_printf("%s:%d: %s", file->path, line, err->text)
                      : mem_printf("%s: %s", file->path, err->text);
    text_make_printable(text);
    json_array_append_new(file->mistakes, json_string(text));
    free(text);
}

/* Cuts the quotes around a value and the comment after it. A quoted value may hold ; and #. */
static char *bare_value(char *value)
{
    char *closing = value[0] == '"' ? strchr(value + 1, '"') : NULL;
    if (closing) {
        const char *rest = closing + 1 + strspn(closing + 1, " \t");
        if (!*rest || *rest == ';' || *rest == '#') {
            *closing = '\0';
            return value + 1;
        }
    }
    char *at = value;
    while (*at && !((*at == ';' || *at == '#') && (at == value || at[-1] == ' ' || at[-1] == '\t')))
        at++;
    *at = '\0';
    return text_trim(value);
}

static bool set_key(reading *file, const char *name, const char *value, sc_error *err)
{
    const config_key *key = config_find(file->settings, name);
    if (!key)
        return config_set(file->settings, name, value, err);
    int64_t earlier = json_int(file->lines, key->name);
    if (earlier)
        return error_set(err, ERROR_INVALID, NULL, "%s is already set on line %d",
                         strchr(key->name, '.') + 1, (int)earlier);
    json_object_set_new(file->lines, key->name, json_integer(file->line));
    bool relative = key->type == CONFIG_PATH && value[0] && value[0] != '/';
    char *whole = relative ? mem_printf("%s/%s", file->folder, value) : mem_strdup(value);
    bool ok = config_set(file->settings, name, whole, err);
    free(whole);
    return ok;
}

static int take_pair(void *context, const char *section, const char *key, const char *value)
{
    (void)section;
    reading *file = context;
    sc_error err = {0};
    char *name = mem_printf("%s.%s", file->section, key), *copy = mem_strdup(value);
    if (file->section_known)
        set_key(file, name, bare_value(copy), &err);
    else if (!file->section[0])
        error_fill(&err, ERROR_INVALID, NULL, "%s comes before any [section]", key);
    if (err.kind)
        add_mistake(file, file->line, &err);
    free(name);
    free(copy);
    return 1;
}

/* inih tells nothing of a section that has no keys, so headings are read here. */
static bool take_heading(reading *file, char *line, sc_error *err)
{
    char *closing = strchr(line, ']');
    file->section_known = false;
    text_copy(file->section, sizeof file->section, line);
    if (!closing || *bare_value(closing + 1))
        return error_set(err, ERROR_INVALID, NULL, "a section's heading must look like [name]");
    *closing = '\0';
    const char *name = text_trim(line + 1);
    if (!config_has_section(file->settings, name))
        return error_set(err, ERROR_INVALID, NULL, "there is no section [%s]", name);
    text_copy(file->section, sizeof file->section, name);
    file->section_known = true;
    return true;
}

static bool take_line(reading *file, char *line, sc_error *err)
{
    if (strlen(line) > LINE_LIMIT)
        return error_set(err, ERROR_TOO_LARGE, NULL, "the line is longer than %d bytes",
                         LINE_LIMIT);
    if (line[0] == '[')
        return take_heading(file, line, err);
    /* One line at a time, because inih itself names only the first bad one. */
    return ini_parse_string(line, take_pair, file) == 0 ||
           error_set(err, ERROR_INVALID, NULL, "expected key = value, [section] or a comment");
}

static void take_text(reading *file, char *text)
{
    ini_allow_inline_comments = false; /* bare_value knows about quotes */
    ini_max_line = LINE_LIMIT + 3;
    /* A no-break space, as pasted from a web page, is two bytes. */
    for (char *at = text; (at = strstr(at, "\u00A0"));)
        at[0] = at[1] = ' ';
    sc_error err;
    for (char *line;
         (line = strsep(&text, "\n")) && json_array_size(file->mistakes) < MISTAKE_LIMIT;) {
        file->line++;
        if (!take_line(file, text_trim(line), &err))
            add_mistake(file, file->line, &err);
    }
    if (!json_array_size(file->mistakes) && !config_check(file->settings, &err))
        add_mistake(file, (int)json_int(file->lines, err.field), &err);
}

static char *folder_of(const char *path)
{
    char *copy = mem_strdup(path), *folder = realpath(dirname(copy), NULL);
    free(copy);
    return folder ? folder : mem_strdup(".");
}

bool config_read(config *settings, const char *path, json_t *mistakes)
{
    reading file = {.settings = settings,
                    .path = path,
                    .folder = folder_of(path),
                    .mistakes = mistakes,
                    .lines = json_object()};
    buffer bytes = {0}, text = {0};
    sc_error err;
    if (!file_read(path, FILE_LIMIT, &bytes, &err))
        json_array_append_new(mistakes, json_string(err.text));
    else if (!charset_decode(bytes.data, bytes.size, &text, &err))
        add_mistake(&file, 0, &err);
    else
        take_text(&file, (char *)text.data);
    buffer_free(&bytes);
    buffer_free(&text);
    json_decref(file.lines);
    free(file.folder);
    return json_array_size(mistakes) == 0;
}
