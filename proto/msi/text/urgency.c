/* The priority that a text's own words call for (Radio Regulations, Articles 32 and 33). */
#include <string.h>

#include "common/util/mem.h"
#include "proto/msi/text/notice.h"
#include "proto/msi/text/positions.h"
#include "proto/msi/text/scan.h"

enum {
    CALL_LINES = 8 /* a distress call opens its message */
};

static const char DENIED[] = "NO|ANTI|COUNTER|CANCEL|SIMULATED|-";
static const char NO_EVENT[] =
    "EXERCISE|EXERCISES|DRILL|DRILLS|TRAINING|TEST|BUOY|BUOYS|DETECTION|METER|MONITORING|SENSOR|"
    "WARNING BUOY|WARNING SYSTEM|REPORTING|.GOV|CANCELLED|CANCELED|: NONE|: NIL|NIL|NONE";

/* The first that is found counts. */
static const struct {
    const char *words;
    msi_priority priority;
    const char *event;
} WORDS[] = {
    {"TSUNAMI", MSI_URGENCY, "tsunami"},
    {"PIRACY|PIRATES|PIRATE ATTACK|ARMED ROBBERY", MSI_URGENCY, "piracy"},
    {"MAN OVERBOARD|PERSON OVERBOARD|PERSONS OVERBOARD|PERSON IN THE WATER|PERSONS IN THE WATER|"
     "DISTRESS SIGNAL RECEIVED|DISTRESS ALERT RECEIVED|VESSEL IN DISTRESS|ASSIST IF POSSIBLE|"
     "SEARCH AND RESCUE OPERATION|SEARCH AND RESCUE OPERATIONS|SAR OPERATION|SAR OPERATIONS",
     MSI_URGENCY, "search and rescue"},
    {"PAN PAN|PAN-PAN", MSI_URGENCY, NULL},
    {"SECURITE|S?CURIT?|GALE WARNING|STORM WARNING|HURRICANE WARNING|TYPHOON WARNING|"
     "CYCLONE WARNING|WIND WARNING|SPRAY WARNING|MARINE WARNING|ICE WARNING|NAVIGATIONAL WARNING|"
     "NAVIGATION WARNING|NAV WARNING|NAV. WARNING|COASTAL WARNING",
     MSI_SAFETY, NULL},
};

static bool is_distress_call(const char *plain)
{
    const char *line = plain;
    for (int i = 0; i < CALL_LINES && *line; i++, line = notice_next_line(line)) {
        const char *at = line;
        text_date date;
        date_take(&at, &date);
        if (!scan_take(&at, "MAYDAY|DISTRESS RELAY|DISTRESS ALERT RELAY") ||
            scan_follows(plain, line, "A|THE|OF|TO|FOR|NO|CANCEL|FALSE|TEST|EXERCISE"))
            continue;
        while (scan_take(&at, "MAYDAY|RELAY|,"))
            continue;
        return !scan_sees(at,
                          "CALLS|EXERCISE|DRILL|TEST|CANCELLED|IS|WAS|ENDED|PROCEDURE|REGATTA") &&
               !scan_find(at, "SEELONCE FEENEE|SILENCE FINI", "", "");
    }
    return false;
}

static void raise_to(msi_message *message, msi_priority priority, const char *event)
{
    if (event && (priority < message->priority || !message->event))
        msi_message_label(&message->event, event);
    if (priority < message->priority)
        msi_message_rank(message, priority);
}

void urgency_read(text_notice *notice)
{
    msi_message *message = notice->message;
    if (is_distress_call(notice->plain)) {
        raise_to(message, MSI_DISTRESS, "distress");
        return;
    }
    for (size_t i = 0; i < COUNT_OF(WORDS); i++)
        if (scan_find(notice->plain, WORDS[i].words, DENIED, NO_EVENT)) {
            raise_to(message, WORDS[i].priority, WORDS[i].event);
            if (i == 0) /* a tsunami reaches far beyond the places that its text names */
                positions_mark_partial(message);
            return;
        }
    if (notice->name.certain)
        raise_to(message, MSI_SAFETY, NULL);
}
