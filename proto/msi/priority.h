/* The priorities of maritime safety information, highest first (M.2010-1 Annex 1, section 3). */
#pragma once

#include "common/util/error.h"

typedef enum {
    MSI_DISTRESS,
    MSI_URGENCY,
    MSI_SAFETY,
    MSI_ROUTINE,
} msi_priority;

enum {
    MSI_PRIORITY_COUNT = 4
};

/* "distress", "urgency", "safety" or "routine". */
const char *msi_priority_name(msi_priority priority);

/* Reads one of those names, in any case. */
bool msi_priority_parse(const char *text, msi_priority *priority, sc_error *err);
