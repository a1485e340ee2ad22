/* Configuration keys that an operator may change while the station runs. A change is stored, and
 * holds until it is taken back or until the configuration file's own value for that key changes. */
#pragma once

#include "common/service/commands.h"
#include "common/service/config.h"

/* Some keys of one section. */
typedef struct {
    const char *section;
    const char *const *keys; /* ended by NULL */
} settings_group;

/* Makes the table, and forgets the changes that the file has overtaken or now forbids. */
bool settings_open(db *store, const config *configured, sc_error *err);

/* The configuration with the stored changes over it. Release it with config_destroy. */
config *settings_load(db *store, const config *configured);

/* Applies {key: value} to `live`; null takes a key back to its value in `configured`. After a
 * failure, whose field is the key, `live` may be partly changed. */
bool settings_apply(config *live, const config *configured, settings_group group,
                    const json_t *changes, sc_error *err);

/* Carries out a writing command {changes, check_only}: checks the changes and, unless it is only
 * to check, stores and logs them. */
bool settings_command(db *store, const config *configured, settings_group group,
                      const request *asked, sc_error *err);

/* The group's values as {key: value}. */
json_t *settings_json(const config *live, settings_group group);
