#include "proto/msi/priority.h"

#include "common/util/text.h"

static const char *const NAMES[MSI_PRIORITY_COUNT] = {"distress", "urgency", "safety", "routine"};

const char *msi_priority_name(msi_priority priority)
{
    return NAMES[priority];
}

bool msi_priority_parse(const char *text, msi_priority *priority, sc_error *err)
{
    int index = text_index(text, NAMES, MSI_PRIORITY_COUNT);
    if (index < 0)
        return error_set(err, ERROR_INVALID, "priority",
                         "the priority must be distress, urgency, safety or routine, not \"%s\"",
                         text);
    *priority = (msi_priority)index;
    return true;
}
