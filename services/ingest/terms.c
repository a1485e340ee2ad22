#include "services/ingest/terms.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "proto/navdat/header.h"
#include "proto/station/navdat_plan.h"

#define LONGEST (3660 * NS_PER_DAY)

static const char *parameter(const json_t *body, const char *name, const char *fallback)
{
    const char *text = json_text(body, name);
    return text[0] ? text : fallback;
}

static bool read_label(const json_t *body, const char *field, const char **label, sc_error *err)
{
    *label = json_text(body, field);
    if (strlen(*label) > NAVDAT_MAX_TEXT_BYTES)
        return error_set(err, ERROR_INVALID, field, "the %s has %zu bytes; the limit is %d", field,
                         strlen(*label), NAVDAT_MAX_TEXT_BYTES);
    return text_is_printable(*label) ||
           error_set(err, ERROR_INVALID, field, "the %s must not hold control characters", field);
}

static bool check_name(const char *name, sc_error *err)
{
    return (!strpbrk(name, "/\\") && strcmp(name, ".") != 0 && strcmp(name, "..") != 0) ||
           error_set(err, ERROR_INVALID, "name",
                     "the name must be a file's name without any folder, unlike \"%s\"", name);
}

static bool read_duration(const char *text, const char *field, int64_t shortest, int64_t *duration,
                          sc_error *err)
{
    if (utc_parse_duration(text, duration) && *duration >= shortest && *duration <= LONGEST &&
        *duration % NS_PER_S == 0)
        return true;
    return error_set(err, ERROR_INVALID, field,
                     "%s must be whole seconds, or a duration like 90m, 12h or 7d, from %s to %s, "
                     "not \"%s\"",
                     field, utc_format_duration(shortest).text, utc_format_duration(LONGEST).text,
                     text);
}

static bool check_bearer(const char *name, sc_error *err)
{
    static const char *const NOT_FITTED[] = {"navtex", "vde", "asm", "vde-sat"};
    if (text_index(name, NOT_FITTED, COUNT_OF(NOT_FITTED)) >= 0)
        return error_set(err, ERROR_UNPROCESSABLE, "bearers",
                         "this station cannot send on %s; it has navdat", name);
    return strcasecmp(name, NAVDAT_BEARER) == 0 ||
           error_set(err, ERROR_INVALID, "bearers",
                     "\"%s\" is not a bearer; this station has navdat", name);
}

static bool check_bearers(const char *list, sc_error *err)
{
    char *copy = mem_strdup(list), *rest = copy;
    bool ok = true;
    for (char *name; ok && (name = strsep(&rest, ","));)
        ok = check_bearer(text_trim(name), err);
    free(copy);
    return ok;
}

static bool check_format(const char *format, sc_error *err)
{
    return strcasecmp(format, "file") == 0 ||
           error_set(err, ERROR_INVALID, "format",
                     "the format must be file or left out, not \"%s\"", format);
}

bool terms_read(const json_t *body, const config *settings, terms *out, sc_error *err)
{
    const char *priority = parameter(body, "priority", config_text(settings, "messages.priority"));
    if (!msi_priority_parse(priority, &out->priority, err))
        return false;
    char repeat_key[48];
    snprintf(repeat_key, sizeof repeat_key, "messages.repeat_%s", msi_priority_name(out->priority));
    out->valid_for = config_duration(settings, "messages.valid_for");
    out->repeat_every = config_duration(settings, repeat_key);
    const char *valid_for = json_text(body, "valid_for"), *repeat = json_text(body, "repeat_every");
    return read_label(body, "name", &out->name, err) && check_name(out->name, err) &&
           read_label(body, "subject", &out->subject, err) &&
           check_bearers(parameter(body, "bearers", NAVDAT_BEARER), err) &&
           check_format(parameter(body, "format", "file"), err) &&
           (!valid_for[0] ||
            read_duration(valid_for, "valid_for", NS_PER_S, &out->valid_for, err)) &&
           (!repeat[0] || read_duration(repeat, "repeat_every", 0, &out->repeat_every, err)) &&
           msi_address_parse(json_text(body, "mmsi"), json_text(body, "group"),
                             json_text(body, "area"), &out->address, err);
}
