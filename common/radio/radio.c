#include "common/radio/radio.h"

#include <string.h>

#include "common/radio/simulated.h"

const radio_driver *radio_find(const char *name, sc_error *err)
{
    static const radio_driver *const DRIVERS[] = {&SIMULATED_RADIO, NULL};
    for (const radio_driver *const *each = DRIVERS; *each; each++)
        if (strcmp((*each)->name, name) == 0)
            return *each;
    error_fill(err, ERROR_INVALID, "radio", "there is no radio \"%s\"", name);
    return NULL;
}
