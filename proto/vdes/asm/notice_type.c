/* Chooses a notice type from the words of a warning. */
#include <ctype.h>
#include <string.h>

#include "common/util/mem.h"
#include "proto/vdes/asm/area_notice.h"

enum {
    RISK = 20, /* a caution area that the text explains */
    SEARCH_AND_RESCUE = 75,
    OTHER = 125,
    MOST_READ = 4096,
};

/* The first row with a phrase in the text wins. A phrase starts a word, and one that ends in a
 * space ends a word too. */
static const struct {
    int type;
    bool casualty; /* only at the priorities of distress and urgency */
    const char *phrases[6];
} TYPES[] = {
    {74, true, {"OVERBOARD", "MOB ", "PERSON IN WATER", "PERSON IN THE WATER"}},
    {66, true, {"ABANDONING"}},
    {65, true, {"SINKING"}},
    {69, true, {"ON FIRE", "FIRE ON BOARD", "EXPLOSION"}},
    {71, true, {"COLLISION", "COLLIDED"}},
    {70, true, {"AGROUND", "GROUNDING"}},
    {68, true, {"FLOODING", "TAKING WATER", "TAKING ON WATER"}},
    {72, true, {"CAPSIZ", "LISTING"}},
    {73, true, {"UNDER ATTACK", "PIRATES"}},
    {67, true, {"MEDICAL", "MEDEVAC"}},
    {64, true, {"DISABLED", "NOT UNDER COMMAND"}},
    {75, false, {"SEARCH AND RESCUE", "SAR OPERATION"}},
    {38, false, {"DRIFTING MINE", "FLOATING MINE", "MINE ADRIFT", "MINES ADRIFT"}},
    {37, false, {"FIRING", "GUNNERY", "MISSILE", "ROCKET", "LIVE FIRE"}},
    {36, false, {"NAVAL EXERCISE", "MILITARY EXERCISE", "NAVAL OPERATION", "MILITARY OPERATION"}},
    {35, false, {"ENTRY PROHIBITED", "EXCLUSION ZONE", "NAVIGATION PROHIBITED"}},
    {76, false, {"OIL SPILL", "POLLUTION"}},
    {25, false, {"STORM ", "HURRICANE", "TYPHOON", "CYCLONE"}},
    {26, false, {"GALE ", "GALES ", "STRONG WIND", "HIGH WIND"}},
    {23, false, {"SQUALL"}},
    {30, false, {"ICING", "ICE ACCRETION", "FREEZING SPRAY"}},
    {24, false, {"ICEBERG", "SEA ICE", "PACK ICE", "GROWLER", "DRIFT ICE"}},
    {27, false, {"HIGH WAVES", "HIGH SEAS WARNING", "HEAVY SWELL"}},
    {28, false, {"DENSE FOG", "RESTRICTED VISIBILITY", "POOR VISIBILITY"}},
    {96, false, {"WRECK ", "WRECKS ", "SUNKEN"}},
    {7, false, {"DERELICT", "ADRIFT", "DRIFTING"}},
    {10, false, {"DIVER ", "DIVERS ", "DIVING"}},
    {12, false, {"DREDG"}},
    {13, false, {"SURVEY", "SEISMIC"}},
    {14, false, {"UNDERWATER OPERATION", "UNDERWATER WORK", "CABLE LAYING", "CABLE OPERATION"}},
    {97, false, {"SUBMERGED OBJECT", "UNDERWATER OBSTRUCTION"}},
    {99, false, {"SHOAL ", "SHOALING"}},
    {18, false, {"FAIRWAY CLOSED", "CHANNEL CLOSED"}},
    {19, false, {"HARBOUR CLOSED", "HARBOR CLOSED", "PORT CLOSED"}},
    {33, false, {"ANCHORING PROHIBITED", "NO ANCHORING"}},
    {32, false, {"FISHING PROHIBITED"}},
    {9, false, {"REGATTA", "YACHT RACE"}},
    {1, false, {"WHALES "}},
};

static bool mentions(const char *words, const char *phrase)
{
    for (const char *at = words; (at = strstr(at + 1, phrase));)
        if (at[-1] == ' ' && !(at - words >= 4 && !strncmp(at - 4, " NO ", 4)))
            return true;
    return false;
}

int asm_notice_type(const char *subject_and_text, msi_priority priority)
{
    char words[MOST_READ + 3] = " ";
    size_t size = 1;
    for (const char *c = subject_and_text; c && *c && size <= MOST_READ; c++)
        if (isalnum((unsigned char)*c))
            words[size++] = (char)toupper((unsigned char)*c);
        else if (words[size - 1] != ' ')
            words[size++] = ' ';
    words[size] = ' ';
    for (size_t i = 0; i < COUNT_OF(TYPES); i++) {
        /* A distress is never shown as a mere caution. */
        if (TYPES[i].casualty ? priority > MSI_URGENCY : priority == MSI_DISTRESS)
            continue;
        for (const char *const *phrase = TYPES[i].phrases; *phrase; phrase++)
            if (mentions(words, *phrase))
                return TYPES[i].type;
    }
    return priority == MSI_DISTRESS ? SEARCH_AND_RESCUE : priority == MSI_ROUTINE ? OTHER : RISK;
}
