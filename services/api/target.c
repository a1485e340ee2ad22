#include "services/api/target.h"

#include <string.h>

#include "common/util/buffer.h"
#include "common/util/mem.h"
#include "common/util/text.h"

/* Undoes percent-encoding in place. Returns what is wrong with the text, or NULL. */
static const char *decode(char *text, bool plus_is_space)
{
    size_t size = 0;
    for (const char *at = text; *at; at++) {
        uint8_t byte = plus_is_space && *at == '+' ? ' ' : (uint8_t)*at;
        if (*at == '%') {
            if (!at[1] || !text_unhex((char[]){at[1], at[2], '\0'}, &byte, 1))
                return "has a % without two hexadecimal digits; write a percent sign as %25";
            at += 2;
        }
        if (!byte)
            return "holds a NUL";
        text[size++] = (char)byte;
    }
    text[size] = '\0';
    return text_is_utf8(text, size) ? NULL : "is not UTF-8";
}

static bool add_decoded(json_t *values, const char *name, char *text, bool plus_is_space,
                        sc_error *err)
{
    const char *fault = decode(text, plus_is_space);
    if (fault)
        return error_set(err, ERROR_INVALID, name, "%s %s", name, fault);
    json_object_set_new(values, name, json_string(text));
    return true;
}

bool target_matches(const char *pattern, const char *path)
{
    while (*pattern) {
        if (*pattern == '{') {
            size_t length = strcspn(path, "/");
            if (!length)
                return false;
            path += length;
            pattern += strcspn(pattern, "/");
        } else if (*pattern++ != *path++) {
            return false;
        }
    }
    return !*path;
}

bool target_read_path(const char *pattern, const char *path, json_t *values, sc_error *err)
{
    bool ok = true;
    for (const char *brace; ok && (brace = strchr(pattern, '{'));) {
        path += brace - pattern;
        size_t name_length = strcspn(brace + 1, "}"), length = strcspn(path, "/");
        char *name = mem_copy(brace + 1, name_length), *text = mem_copy(path, length);
        ok = add_decoded(values, name, text, false, err);
        free(name);
        free(text);
        pattern = brace + name_length + 2;
        path += length;
    }
    return ok;
}

static bool check_known(const char *name, const char *const *names, sc_error *err)
{
    for (const char *const *each = names; each && *each; each++)
        if (strcmp(*each, name) == 0)
            return true;
    buffer known = {0};
    for (const char *const *each = names; each && *each; each++)
        buffer_printf(&known, "%s%s", known.size ? ", " : "", *each);
    error_fill(err, ERROR_INVALID, name, "there is no parameter \"%.60s\"; this route takes %s",
               name, known.size ? buffer_text(&known) : "none");
    buffer_free(&known);
    return false;
}

/* In "name=a;priority=distress" the priority must not pass for part of the name. */
static bool check_separators(const char *name, const char *text, sc_error *err)
{
    for (const char *at = text; (at = strpbrk(at, ";?")); at++) {
        size_t length = strspn(at + 1, "abcdefghijklmnopqrstuvwxyz_");
        if (length && at[1 + length] == '=')
            return error_set(err, ERROR_INVALID, name,
                             "%s runs on into \"%.*s\"; separate parameters with &, or write %c as "
                             "%%%02X",
                             name, (int)length + 2, at, *at, *at);
    }
    return true;
}

static bool read_pair(char *pair, const char *const *names, json_t *values, sc_error *err)
{
    char *text = pair;
    const char *sent = strsep(&text, "=");
    char *name = mem_strdup(sent);
    const char *fault = decode(name, true);
    bool ok = false;
    if (fault)
        error_fill(err, ERROR_INVALID, sent, "the parameter's name \"%.60s\" %s", sent, fault);
    else if (json_object_get(values, name))
        error_fill(err, ERROR_INVALID, name, "%s is given more than once", name);
    else if (check_known(name, names, err))
        ok = text ? check_separators(name, text, err) && add_decoded(values, name, text, true, err)
                  : error_set(err, ERROR_INVALID, name, "%s has no value; write %s=VALUE", name,
                              name);
    free(name);
    return ok;
}

bool target_read_query(const char *query, const char *const *names, json_t *values, sc_error *err)
{
    char *copy = mem_strdup(query), *rest = copy;
    bool ok = true;
    for (char *pair; ok && (pair = strsep(&rest, "&"));)
        ok = !*pair || read_pair(pair, names, values, err);
    free(copy);
    return ok;
}
