#include "common/service/config.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/util/buffer.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"

struct config {
    const config_schema *schema;
    json_t *values;
};

/* Odd positions are true. */
static const char *const FLAG_WORDS[] = {"no", "yes", "false", "true", "off", "on", "0", "1"};

config *config_create(const config_schema *schema)
{
    config *settings = mem_alloc(1, sizeof *settings);
    *settings = (config){schema, json_object()};
    for (const config_key *key = schema->keys; key->name; key++)
        json_object_set_new(settings->values, key->name, json_string(key->fallback));
    return settings;
}

config *config_copy(const config *settings)
{
    config *copy = mem_alloc(1, sizeof *copy);
    *copy = (config){settings->schema, json_copy(settings->values)};
    return copy;
}

void config_destroy(config *settings)
{
    if (settings)
        json_decref(settings->values);
    free(settings);
}

const config_key *config_find(const config *settings, const char *name)
{
    for (const config_key *key = settings->schema->keys; key->name; key++)
        if (strcasecmp(key->name, name) == 0)
            return key;
    return NULL;
}

static bool is_in_section(const config_key *key, const char *section, size_t length)
{
    return strncasecmp(key->name, section, length) == 0 && key->name[length] == '.';
}

bool config_has_section(const config *settings, const char *section)
{
    for (const config_key *key = settings->schema->keys; key->name; key++)
        if (is_in_section(key, section, strlen(section)))
            return true;
    return false;
}

static bool refuse_unknown(const config *settings, const char *name, sc_error *err)
{
    size_t length = strcspn(name, ".");
    buffer known = {0};
    for (const config_key *key = settings->schema->keys; key->name; key++)
        if (is_in_section(key, name, length))
            buffer_printf(&known, "%s%s", known.size ? ", " : "", key->name + length + 1);
    error_fill(err, ERROR_INVALID, name, "[%.*s] has no key \"%s\"; its keys are %s", (int)length,
               name, name + length + (name[length] != '\0'), buffer_text(&known));
    buffer_free(&known);
    return false;
}

/* The choice that `value` spells, as the table spells it, or NULL. */
static json_t *find_choice(const char *choices, const char *value)
{
    for (size_t length; *choices; choices += length + (choices[length] == '|')) {
        length = strcspn(choices, "|");
        if (strlen(value) == length && strncasecmp(choices, value, length) == 0)
            return json_stringn(choices, length);
    }
    return NULL;
}

/* Whether the value suits the key's type; `wanted` says what would. */
static bool suits(const config_key *key, const char *value, buffer *wanted)
{
    int64_t whole;
    double number;
    switch (key->type) {
    case CONFIG_INT:
        buffer_printf(wanted, "a whole number from %.0f to %.0f", key->min, key->max);
        return text_to_int(value, (int64_t)key->min, (int64_t)key->max, &whole);
    case CONFIG_NUMBER:
        buffer_printf(wanted, "a number from %g to %g", key->min, key->max);
        return text_to_double(value, key->min, key->max, &number);
    case CONFIG_FLAG:
        buffer_printf(wanted, "yes or no");
        return text_index(value, FLAG_WORDS, COUNT_OF(FLAG_WORDS)) >= 0;
    case CONFIG_DURATION: {
        int64_t shortest = (int64_t)(key->min * 1000 + 0.5) * NS_PER_MS;
        int64_t longest = (int64_t)(key->max * 1000 + 0.5) * NS_PER_MS;
        buffer_printf(wanted, "a duration from %s to %s", utc_format_duration(shortest).text,
                      utc_format_duration(longest).text);
        return utc_parse_duration(value, &whole) && whole >= shortest && whole <= longest;
    }
    default:
        buffer_printf(wanted, "UTF-8 text without control characters");
        return text_is_printable(value);
    }
}

bool config_set(config *settings, const char *name, const char *value, sc_error *err)
{
    const config_key *key = config_find(settings, name);
    if (!key)
        return refuse_unknown(settings, name, err);
    buffer wanted = {0};
    json_t *stored = NULL;
    if (key->type == CONFIG_CHOICE) {
        buffer_printf(&wanted, "%s%s", strchr(key->choices, '|') ? "one of " : "", key->choices);
        stored = find_choice(key->choices, value);
    } else if (suits(key, value, &wanted)) {
        stored = json_string(value);
    }
    if (!stored)
        error_fill(err, ERROR_INVALID, key->name, "%s must be %s, not \"%s\"",
                   strchr(key->name, '.') + 1, buffer_text(&wanted), value);
    buffer_free(&wanted);
    if (!stored || (key->check && !key->check(value, err))) {
        json_decref(stored);
        return false;
    }
    json_object_set_new(settings->values, key->name, stored);
    return true;
}

bool config_check(const config *settings, sc_error *err)
{
    return !settings->schema->check || settings->schema->check(settings, err);
}

const json_t *config_values(const config *settings)
{
    return settings->values;
}

bool config_set_all(config *settings, const json_t *values, sc_error *err)
{
    const char *name;
    json_t *value;
    json_object_foreach ((json_t *)values, name, value)
        if (!config_set(settings, name, json_text(values, name), err))
            return false;
    return true;
}

const char *config_text(const config *settings, const char *name)
{
    const char *text = json_text_or(settings->values, name, NULL);
    if (!text) {
        fprintf(stderr, "the program asked for the unknown setting %s\n", name);
        abort();
    }
    return text;
}

int64_t config_int(const config *settings, const char *name)
{
    return strtoll(config_text(settings, name), NULL, 10);
}

double config_number(const config *settings, const char *name)
{
    return strtod(config_text(settings, name), NULL);
}

bool config_flag(const config *settings, const char *name)
{
    return text_index(config_text(settings, name), FLAG_WORDS, COUNT_OF(FLAG_WORDS)) % 2 == 1;
}

int64_t config_duration(const config *settings, const char *name)
{
    int64_t duration = 0;
    utc_parse_duration(config_text(settings, name), &duration);
    return duration;
}

json_t *config_json(const config *settings, const char *name)
{
    const char *text = config_text(settings, name);
    config_type type = config_find(settings, name)->type;
    int64_t whole;
    if (type == CONFIG_FLAG)
        return json_boolean(config_flag(settings, name));
    bool numeric = type == CONFIG_INT || type == CONFIG_NUMBER || type == CONFIG_CHOICE;
    if (numeric && text_to_int(text, INT64_MIN, INT64_MAX, &whole))
        return json_integer(whole);
    return type == CONFIG_NUMBER ? json_real(config_number(settings, name)) : json_string(text);
}
