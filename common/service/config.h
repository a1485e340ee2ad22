/* An INI file, checked against a table of its keys. */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "common/util/error.h"

typedef enum {
    CONFIG_TEXT,
    CONFIG_INT,
    CONFIG_NUMBER,
    CONFIG_FLAG,     /* yes or no, true or false, on or off */
    CONFIG_DURATION, /* its limits are in seconds */
    CONFIG_CHOICE,
    CONFIG_PATH, /* relative to the file's folder */
} config_type;

typedef struct {
    const char *name; /* "section.key" */
    config_type type;
    const char *fallback;
    double min;
    double max;
    const char *choices;                             /* "a|b|c" */
    bool (*check)(const char *value, sc_error *err); /* any further rule */
} config_key;

typedef struct config config;

typedef struct {
    const config_key *keys; /* ended by {0} */
    /* Rules between keys, or NULL. It names the key at fault in err->field. */
    bool (*check)(const config *settings, sc_error *err);
} config_schema;

/* The defaults. */
config *config_create(const config_schema *schema);

/* A copy that can be changed on its own. */
config *config_copy(const config *settings);

/* Releases it; NULL is allowed. */
void config_destroy(config *settings);

/* Sets one key from text, or says what is wrong with the key or the value. */
bool config_set(config *settings, const char *name, const char *value, sc_error *err);

/* Applies the rules between keys. */
bool config_check(const config *settings, sc_error *err);

/* Reads a file over the defaults. Each mistake is added to the array `mistakes` as
 * "FILE:LINE: cause"; returns whether there was none. */
bool config_read(config *settings, const char *path, json_t *mistakes);

/* Every key with its value as text, borrowed: {"section.key": "value"}. */
const json_t *config_values(const config *settings);

/* Sets the keys of such an object. */
bool config_set_all(config *settings, const json_t *values, sc_error *err);

/* A key's value. Asking for a key that is not in the table is a fault in the program. */
const char *config_text(const config *settings, const char *name);
int64_t config_int(const config *settings, const char *name);
double config_number(const config *settings, const char *name);
bool config_flag(const config *settings, const char *name);
int64_t config_duration(const config *settings, const char *name);

/* A key's value as the JSON type that suits it; a duration is its text. */
json_t *config_json(const config *settings, const char *name);

/* The table's entry for a key, or NULL. */
const config_key *config_find(const config *settings, const char *name);

/* Whether any key is in that section. */
bool config_has_section(const config *settings, const char *section);
