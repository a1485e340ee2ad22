#include "services/cli/station_config.h"

#include <stdio.h>

config *station_config_read(const char *path)
{
    config *settings = config_create(&STATION_CONFIG);
    json_t *mistakes = json_array();
    if (path && !config_read(settings, path, mistakes)) {
        for (size_t i = 0; i < json_array_size(mistakes); i++)
            fprintf(stderr, "%s\n", json_string_value(json_array_get(mistakes, i)));
        config_destroy(settings);
        settings = NULL;
    }
    json_decref(mistakes);
    return settings;
}
