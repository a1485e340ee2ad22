#include "proto/station/navtex_plan.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/util/mem.h"
#include "proto/nbdp/navtex_text.h"

#define JOINING_PHASING (5 * NS_PER_S)

typedef struct {
    char text[48];
} key_name;

static key_name key_of(const char *section, const char *key)
{
    key_name name;
    snprintf(name.text, sizeof name.text, "%s.%s", section, key);
    return name;
}

static size_t pairs_in(int64_t length)
{
    return (size_t)((length + NBDP_PAIR_NS - 1) / NBDP_PAIR_NS);
}

bool navtex_letter_parse(const char *text, char *letter, sc_error *err)
{
    *letter = (char)toupper((unsigned char)text[0]);
    return (*letter >= 'A' && *letter <= 'X' && !text[1]) ||
           error_set(err, ERROR_INVALID, NULL, "a station's letter is one of A to X, not \"%s\"",
                     text);
}

bool navtex_schedule_parse(const char *text, char letter, msi_schedule *schedule, sc_error *err)
{
    if (strcasecmp(text, "letter") != 0)
        return msi_schedule_parse(text, schedule, err);
    int64_t start = (letter - 'A') * NAVTEX_SLOT_NS;
    *schedule = (msi_schedule){NAVTEX_CYCLE_NS, 1, {{start, start + NAVTEX_SLOT_NS}}};
    return true;
}

navtex_plan navtex_plan_read(const config *settings, int index)
{
    const char *section = NAVTEX_CHANNELS[index].name;
    int64_t phasing = config_duration(settings, "navtex.phasing");
    navtex_plan plan = {
        .bearer = section,
        .enabled = config_flag(settings, key_of(section, "enabled").text),
        .power_watts = config_number(settings, key_of(section, "power_watts").text),
        .lead_time = config_duration(settings, "navdat.lead_time"),
        .opening_pairs = pairs_in(phasing),
        .joining_pairs = pairs_in(phasing < JOINING_PHASING ? phasing : JOINING_PHASING),
        .listen_first = config_flag(settings, "navtex.listen_first"),
        .busy_timeout = config_duration(settings, "navtex.busy_timeout"),
        .deaf_timeout = config_duration(settings, "navtex.deaf_timeout"),
        .idle_message = config_flag(settings, "navtex.no_messages_on_hand"),
        .retries = (int)config_int(settings, "navtex.retries"),
        .confirm_errors = config_number(settings, "navtex.confirm_errors_percent") / 100,
    };
    navtex_letter_parse(config_text(settings, key_of(section, "letter").text), &plan.letter, NULL);
    navtex_schedule_parse(config_text(settings, key_of(section, "schedule").text), plan.letter,
                          &plan.schedule, NULL);
    return plan;
}

/* Releases the signals. */
static size_t count_pairs(buffer *signals)
{
    size_t pairs = signals->size / 2;
    buffer_free(signals);
    return pairs;
}

size_t navtex_message_pairs(const char *body)
{
    char *whole = navtex_text_frame("AA01", body);
    buffer signals = {0};
    nbdp_mode_b_traffic(whole, &signals);
    free(whole);
    return count_pairs(&signals);
}

int64_t navtex_ending_length(void)
{
    buffer signals = {0};
    nbdp_mode_b_end(&signals);
    return (int64_t)count_pairs(&signals) * NBDP_PAIR_NS;
}

int64_t navtex_plan_airtime(const navtex_plan *plan, size_t pairs)
{
    return (int64_t)(plan->opening_pairs + pairs) * NBDP_PAIR_NS + navtex_ending_length();
}

int64_t navtex_plan_finish(const navtex_plan *plan, msi_priority priority, int64_t from,
                           size_t pairs)
{
    int64_t airtime = navtex_plan_airtime(plan, pairs);
    if (priority <= MSI_URGENCY)
        return from + airtime;
    for (size_t tried = 0; tried <= plan->schedule.count; tried++) {
        int64_t opens, closes;
        msi_schedule_slot(&plan->schedule, from, &opens, &closes);
        from = from > opens ? from : opens;
        /* An emission starts on the grid of frames. */
        if (from + NAVDAT_FRAME_NS + airtime <= closes)
            return from + airtime;
        from = closes;
    }
    return INT64_MAX;
}
