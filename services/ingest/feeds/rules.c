#include "services/ingest/feeds/rules.h"

#include <math.h>
#include <string.h>

#include "common/service/url.h"
#include "common/util/buffer.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "proto/msi/geometry.h"

#define DAYS(count) (86400.0 * (count))
#define LETTERS "abcdefghijklmnopqrstuvwxyz"
#define DIGITS "0123456789"

enum {
    MAX_NAME = 48,
    MAX_TEXT = 4096,
    MAX_ITEMS = 64,
};

typedef enum {
    FOR_WEB = 1,
    FOR_FOLDER = 2,
    FOR_INTAKE = 4, /* intake_begin takes it, and checks it further */
} rule_use;

typedef struct rule rule;
struct rule {
    const char *name;
    /* Makes the stored form of `given`; `old` is the stored form so far, or NULL. */
    json_t *(*read)(const rule *self, const json_t *given, const json_t *old, sc_error *err);
    unsigned use;
    bool (*check)(const char *text, const char *field, sc_error *err); /* text, or each item */
    const char *separator;                                             /* of a list as text */
    double min, max;
};

static json_t *refuse(const rule *self, sc_error *err, const char *wanted)
{
    error_fill(err, ERROR_INVALID, self->name, "%s must be %s", self->name, wanted);
    return NULL;
}

static bool is_line(const json_t *value)
{
    return json_is_string(value) && json_string_length(value) <= MAX_TEXT &&
           strlen(json_string_value(value)) == json_string_length(value) &&
           text_is_printable(json_string_value(value));
}

static json_t *read_text(const rule *self, const json_t *given, const json_t *old, sc_error *err)
{
    (void)old;
    if (!is_line(given))
        return refuse(self, err, "one line of text, of up to 4096 bytes");
    const char *text = json_string_value(given);
    return !self->check || self->check(text, self->name, err) ? json_string(text) : NULL;
}

static json_t *read_flag(const rule *self, const json_t *given, const json_t *old, sc_error *err)
{
    (void)old;
    return json_is_boolean(given) ? json_boolean(json_is_true(given))
                                  : refuse(self, err, "true or false");
}

static json_t *number_of(double value)
{
    return value == floor(value) ? json_integer((json_int_t)value) : json_real(value);
}

static json_t *read_number(const rule *self, const json_t *given, const json_t *old, sc_error *err)
{
    (void)old;
    double value = json_is_number(given) ? json_number_value(given) : -1;
    if (is_line(given) && !text_to_double(json_string_value(given), self->min, self->max, &value))
        value = -1;
    if (value >= self->min && value <= self->max)
        return number_of(value);
    error_fill(err, ERROR_INVALID, self->name, "%s must be a number from %g to %g", self->name,
               self->min, self->max);
    return NULL;
}

static json_t *read_seconds(const rule *self, const json_t *given, const json_t *old, sc_error *err)
{
    (void)old;
    double seconds = json_is_number(given) ? json_number_value(given) : -1;
    int64_t duration;
    if (is_line(given) && utc_parse_duration(json_string_value(given), &duration))
        seconds = (double)duration / NS_PER_S;
    if (seconds >= self->min && seconds <= self->max)
        return number_of(seconds);
    error_fill(err, ERROR_INVALID, self->name,
               "%s must be seconds, or a duration like 90s, 10m or 2d, from %s to %s", self->name,
               utc_format_duration(llround(self->min * NS_PER_S)).text,
               utc_format_duration(llround(self->max * NS_PER_S)).text);
    return NULL;
}

static json_t *split(const char *text, const char *separator)
{
    json_t *items = json_array();
    char *copy = mem_strdup(text), *rest = copy;
    for (char *item; (item = strsep(&rest, separator));)
        json_array_append_new(items, json_string(text_trim(item)));
    free(copy);
    return items;
}

static json_t *read_list(const rule *self, const json_t *given, const json_t *old, sc_error *err)
{
    (void)old;
    json_t *items =
        is_line(given) ? split(json_string_value(given), self->separator) : json_deep_copy(given);
    bool ok = json_is_array(items) && json_array_size(items) <= MAX_ITEMS;
    for (size_t i = 0; ok && i < json_array_size(items); i++)
        ok = is_line(json_array_get(items, i)) && json_string_length(json_array_get(items, i));
    if (!ok)
        refuse(self, err, "a list of up to 64 lines of text, none of them empty");
    for (size_t i = 0; ok && self->check && i < json_array_size(items); i++)
        ok = self->check(json_string_value(json_array_get(items, i)), self->name, err);
    if (ok)
        return items;
    json_decref(items);
    return NULL;
}

static json_t *hide_address(const json_t *address)
{
    char *text = url_redact(json_string_value(address));
    json_t *shown = json_string(text);
    free(text);
    return shown;
}

/* An address that comes back as it was shown keeps its hidden parts. */
static json_t *read_address(const rule *self, const json_t *given, const json_t *old, sc_error *err)
{
    if (!is_line(given))
        return refuse(self, err, "an http or https address of up to 4096 bytes");
    json_t *shown = old ? hide_address(old) : NULL;
    bool unchanged = json_equal(shown, given);
    json_decref(shown);
    if (unchanged)
        return json_deep_copy(old);
    if (strstr(json_string_value(given), URL_HIDDEN))
        return refuse(self, err, "given whole, without " URL_HIDDEN " for its hidden parts");
    sc_error why;
    char *url = url_resolve(NULL, json_string_value(given), &why);
    if (!url)
        error_fill(err, ERROR_INVALID, self->name, "the %s is refused: %s", self->name, why.text);
    json_t *address = url ? json_string(url) : NULL;
    free(url);
    return address;
}

static bool is_header_name(const char *name)
{
    static const char *const OURS[] = {
        "Host",  "Connection",    "Content-Length",    "Transfer-Encoding", "Accept-Encoding",
        "Range", "If-None-Match", "If-Modified-Since", "Upgrade",           "Expect"};
    size_t length = strspn(name, LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZ" DIGITS "-_");
    return length && length <= 64 && !name[length] && text_index(name, OURS, COUNT_OF(OURS)) < 0;
}

static json_t *read_headers(const rule *self, const json_t *given, const json_t *old, sc_error *err)
{
    json_t *headers = json_object(), *value;
    bool ok = json_is_object(given) && json_object_size(given) <= MAX_ITEMS;
    const char *name;
    json_object_foreach ((json_t *)given, name, value) {
        if (is_line(value) && strcmp(json_string_value(value), URL_HIDDEN) == 0)
            value = json_object_get(old, name);
        ok = ok && is_header_name(name) && is_line(value);
        if (ok)
            json_object_set(headers, name, value);
    }
    if (ok)
        return headers;
    json_decref(headers);
    return refuse(self, err,
                  "an object of up to 64 header names, each with one line of text, and none that "
                  "the station sets itself, such as Host");
}

static bool check_name(const char *text, const char *field, sc_error *err)
{
    size_t length = strspn(text, LETTERS DIGITS "-_");
    return (length <= MAX_NAME && !text[length]) ||
           error_set(err, ERROR_INVALID, field,
                     "a source's name has 1 to %d lower-case letters, digits, hyphens and "
                     "underscores, unlike \"%s\"",
                     MAX_NAME, text);
}

static bool check_path(const char *text, const char *field, sc_error *err)
{
    return text[0] == '/' || error_set(err, ERROR_INVALID, field,
                                       "%s must be an absolute path, unlike \"%s\"", field, text);
}

static bool check_host(const char *text, const char *field, sc_error *err)
{
    return url_is_host_pattern(text) ||
           error_set(err, ERROR_INVALID, field,
                     "each of %s must be like example.org, *.example.org, example.org:8443 or "
                     "http://example.org, with no user and no path",
                     field);
}

static bool check_box(const char *text, const char *field, sc_error *err)
{
    return msi_box_parse(text, field, &(msi_box){0}, err);
}

static bool check_priority(const char *text, const char *field, sc_error *err)
{
    return msi_priority_parse(text, &(msi_priority){0}, NULL) ||
           error_set(err, ERROR_INVALID, field,
                     "%s must be distress, urgency, safety or routine, not \"%s\"", field, text);
}

#define ANY (FOR_WEB | FOR_FOLDER)
#define PASSED (ANY | FOR_INTAKE)

static const rule RULES[] = {
    {"name", read_text, ANY, .check = check_name},
    {"url", read_address, .use = FOR_WEB},
    {"folder", read_text, FOR_FOLDER, .check = check_path},
    {"enabled", read_flag, .use = ANY},
    {"interval", read_seconds, ANY, .min = 0.1, .max = DAYS(7)},
    {"silent_after", read_seconds, ANY, .max = DAYS(366)},
    {"settle", read_seconds, FOR_FOLDER, .min = 0.1, .max = 3600},
    {"timeout", read_seconds, FOR_WEB, .min = 0.1, .max = 600},
    {"headers", read_headers, .use = FOR_WEB},
    {"allowed_hosts", read_list, FOR_WEB, check_host, .separator = ","},
    {"ca_file", read_text, FOR_WEB, .check = check_path},
    {"proxy", read_address, .use = FOR_WEB},
    {"auto_approve", read_flag, .use = ANY},
    {"cancels_any", read_flag, .use = ANY},
    {"filter_area", read_list, ANY, check_box, .separator = "|"},
    {"keep_unlocated", read_flag, .use = ANY},
    {"include_events", read_list, ANY, .separator = ","},
    {"exclude_events", read_list, ANY, .separator = ","},
    {"max_priority", read_text, ANY, .check = check_priority},
    {"priority", read_text, PASSED, .check = check_priority},
    {"valid_for", read_seconds, PASSED, .min = 1, .max = DAYS(3660)},
    {"default_valid_for", read_seconds, PASSED, .min = 1, .max = DAYS(3660)},
    {"repeat_every", read_seconds, PASSED, .max = DAYS(3660)},
    {"max_airtime", read_seconds, PASSED, .min = 1, .max = DAYS(3660)},
    {"bearers", read_list, PASSED, .separator = ","},
    {"mmsi", read_list, PASSED, .separator = ","},
    {"group", read_list, PASSED, .separator = ","},
    {"area", read_list, PASSED, .separator = "|"},
    {"margin_nm", read_number, PASSED, .max = 10800},
    {"encrypt", read_flag, .use = PASSED},
    {"format", read_text, .use = PASSED},
    {"subject", read_text, .use = PASSED},
    {"series", read_text, .use = PASSED},
    {"language", read_text, .use = PASSED},
    {"axis_order", read_text, .use = PASSED},
};

static bool change_one(json_t *rules, const char *name, const json_t *given, sc_error *err)
{
    const rule *found = NULL;
    for (size_t i = 0; i < COUNT_OF(RULES); i++)
        found = strcmp(RULES[i].name, name) == 0 ? &RULES[i] : found;
    if (!found)
        return error_set(err, ERROR_INVALID, name, "a source has no rule \"%s\"", name);
    if (json_is_null(given) || (json_is_string(given) && !json_string_length(given)) ||
        (json_is_array(given) && !json_array_size(given) && found->read == read_list)) {
        json_object_del(rules, name);
        return true;
    }
    json_t *value = found->read(found, given, json_object_get(rules, name), err);
    return value && json_object_set_new(rules, name, value) == 0;
}

static bool check_together(const json_t *rules, sc_error *err)
{
    bool web = json_object_get(rules, "url") != NULL;
    if (!json_object_get(rules, "name"))
        return error_set(err, ERROR_INVALID, "name", "a source needs a name");
    if (web == (json_object_get(rules, "folder") != NULL))
        return error_set(err, ERROR_INVALID, "url", "a source needs either a url or a folder");
    for (size_t i = 0; i < COUNT_OF(RULES); i++)
        if (json_object_get(rules, RULES[i].name) && !(RULES[i].use & (web ? FOR_WEB : FOR_FOLDER)))
            return error_set(err, ERROR_INVALID, RULES[i].name,
                             "%s does not apply to a source with a %s", RULES[i].name,
                             web ? "url" : "folder");
    msi_priority priority, most = rules_max_priority(rules);
    return !msi_priority_parse(json_text(rules, "priority"), &priority, NULL) || priority >= most ||
           error_set(err, ERROR_INVALID, "priority",
                     "the priority is above the source's max_priority, which is %s",
                     msi_priority_name(most));
}

static bool check_continuity(const json_t *old, const json_t *changed, const json_t *changes,
                             sc_error *err)
{
    if (!json_equal(json_object_get(old, "name"), json_object_get(changed, "name")))
        return error_set(err, ERROR_INVALID, "name", "a source's name cannot be changed");
    if (!json_object_size(json_object_get(changed, "headers")) ||
        url_same_origin(json_text(old, "url"), json_text(changed, "url")))
        return true;
    return json_equal(json_object_get(changes, "headers"), json_object_get(changed, "headers")) ||
           error_set(err, ERROR_INVALID, "headers",
                     "the headers were meant for another server; give them again, or null");
}

json_t *rules_change(const json_t *rules, const json_t *changes, sc_error *err)
{
    json_t *changed = rules ? json_deep_copy(rules) : json_object(), *given;
    const char *name;
    bool ok = true;
    json_object_foreach ((json_t *)changes, name, given)
        ok = ok && change_one(changed, name, given, err);
    if (ok && check_together(changed, err) &&
        (!rules || check_continuity(rules, changed, changes, err)))
        return changed;
    json_decref(changed);
    return NULL;
}

json_t *rules_complete(const json_t *rules, const config *settings)
{
    bool trusted = strcmp(json_text(rules, "name"), RULES_INBOX) == 0 &&
                   !config_flag(settings, "messages.approval");
    json_t *whole = json_object_get(rules, "url")
                        ? json_pack("{s:i, s:i}", "interval", 60, "timeout", 30)
                        : json_pack("{s:f, s:i}", "interval", 0.5, "settle", 1);
    json_object_update_new(
        whole, json_pack("{s:b, s:i, s:b, s:b, s:b, s:s}", "enabled", true, "silent_after", 0,
                         "auto_approve", trusted, "cancels_any", false, "keep_unlocated", true,
                         "max_priority", msi_priority_name(rules_max_priority(rules))));
    json_object_update_new(whole, json_deep_copy(rules));
    return whole;
}

static json_t *show_one(const rule *which, const json_t *value)
{
    if (!value)
        return json_null();
    if (which->read == read_address)
        return hide_address(value);
    json_t *shown = json_deep_copy(value);
    if (which->read == read_headers)
        for (void *at = json_object_iter(shown); at; at = json_object_iter_next(shown, at))
            json_object_iter_set_new(shown, at, json_string(URL_HIDDEN));
    return shown;
}

json_t *rules_show(const json_t *rules)
{
    json_t *shown = json_object();
    for (size_t i = 0; i < COUNT_OF(RULES); i++)
        json_object_set_new(shown, RULES[i].name,
                            show_one(&RULES[i], json_object_get(rules, RULES[i].name)));
    return shown;
}

static json_t *as_text(const rule *which, const json_t *value)
{
    if (json_is_boolean(value))
        return json_string(json_is_true(value) ? "true" : "false");
    if (json_is_number(value))
        return json_sprintf("%.12g", json_number_value(value));
    if (!json_is_array(value))
        return json_deep_copy(value);
    buffer joined = {0};
    for (size_t i = 0; i < json_array_size(value); i++)
        buffer_printf(&joined, "%s%s", i ? which->separator : "",
                      json_string_value(json_array_get(value, i)));
    json_t *text = json_string(buffer_text(&joined));
    buffer_free(&joined);
    return text;
}

json_t *rules_parameters(const json_t *rules)
{
    json_t *parameters = json_object();
    for (size_t i = 0; i < COUNT_OF(RULES); i++) {
        const json_t *value = json_object_get(rules, RULES[i].name);
        if (value && RULES[i].use & FOR_INTAKE)
            json_object_set_new(parameters, RULES[i].name, as_text(&RULES[i], value));
    }
    return parameters;
}

int64_t rules_duration(const json_t *rules, const char *name)
{
    return llround(json_double(rules, name) * NS_PER_S);
}

msi_priority rules_max_priority(const json_t *rules)
{
    msi_priority most;
    return msi_priority_parse(json_text(rules, "max_priority"), &most, NULL) ? most : MSI_URGENCY;
}
