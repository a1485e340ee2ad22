#include "proto/msi/schedule.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/util/text.h"
#include "common/util/utc.h"

/* Ends `text` at the first `word` and returns what follows that, or NULL. */
static char *split_at(char *text, const char *word)
{
    char *found = strstr(text, word);
    if (!found)
        return NULL;
    *found = '\0';
    return found + strlen(word);
}

static bool read_seconds(char *text, int64_t *duration)
{
    return text && utc_parse_duration(text_trim(text), duration) && *duration % NS_PER_S == 0;
}

static bool read_start(char *text, int64_t *start)
{
    if (!text || !strchr(text, ':'))
        return read_seconds(text, start);
    text = text_trim(text);
    char instant[48];
    snprintf(instant, sizeof instant, "1970-01-01T%s%.12s%sZ", text[1] == ':' ? "0" : "", text,
             strchr(text, ':') == strrchr(text, ':') ? ":00" : "");
    return utc_parse(instant, start) && *start % NS_PER_S == 0;
}

static bool malformed(const char *text, sc_error *err)
{
    return error_set(err, ERROR_INVALID, "schedule",
                     "the schedule must be \"continuous\" or like \"every 4h at 00:10 for 10m, at "
                     "02:00 for 5m\", in whole seconds, not \"%s\"",
                     text);
}

static bool add_slot(msi_schedule *schedule, int64_t start, int64_t length, sc_error *err)
{
    size_t count = schedule->count;
    if (length < NS_PER_S || start + length > schedule->period)
        return error_set(err, ERROR_INVALID, "schedule",
                         "the slot at %s must last at least 1s and end within the period of %s",
                         utc_format_duration(start).text,
                         utc_format_duration(schedule->period).text);
    if (count && start < schedule->slots[count - 1].end)
        return error_set(err, ERROR_INVALID, "schedule",
                         "the slot at %s starts before the one before it ends",
                         utc_format_duration(start).text);
    if (count && start == schedule->slots[count - 1].end) {
        schedule->slots[count - 1].end += length;
        return true;
    }
    if (count == MSI_MAX_SLOTS)
        return error_set(err, ERROR_INVALID, "schedule", "a schedule has at most %d slots",
                         MSI_MAX_SLOTS);
    schedule->slots[count].start = start;
    schedule->slots[count].end = start + length;
    schedule->count++;
    return true;
}

bool msi_schedule_parse(const char *text, msi_schedule *schedule, sc_error *err)
{
    char copy[2048];
    *schedule = (msi_schedule){0};
    if (!text_copy(copy, sizeof copy, text))
        return malformed(text, err);
    for (char *at = copy; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    char *words = text_trim(copy);
    if (strcmp(words, "continuous") == 0)
        return true;
    char *rest = split_at(words, " at ");
    if (!rest || strncmp(words, "every ", 6) != 0 || !read_seconds(words + 6, &schedule->period))
        return malformed(text, err);
    if (schedule->period == 0 || NS_PER_DAY % schedule->period != 0)
        return error_set(err, ERROR_INVALID, "schedule",
                         "the period must divide a day; %s does not",
                         utc_format_duration(schedule->period).text);
    for (char *slot; (slot = strsep(&rest, ","));) {
        slot = text_trim(slot);
        slot += strncmp(slot, "at ", 3) == 0 ? 3 : 0;
        int64_t start, length;
        if (!read_seconds(split_at(slot, " for "), &length) || !read_start(slot, &start))
            return malformed(text, err);
        if (!add_slot(schedule, start, length, err))
            return false;
    }
    if (schedule->slots[0].end - schedule->slots[0].start == schedule->period)
        *schedule = (msi_schedule){0};
    return true;
}

void msi_schedule_slot(const msi_schedule *schedule, int64_t time, int64_t *start, int64_t *end)
{
    *start = time;
    *end = INT64_MAX;
    if (!schedule->count)
        return;
    size_t index = 0, last = schedule->count - 1;
    int64_t base = time - time % schedule->period;
    while (index <= last && base + schedule->slots[index].end <= time)
        index++;
    if (index > last) {
        index = 0;
        base += schedule->period;
    }
    *start = base + schedule->slots[index].start;
    *end = base + schedule->slots[index].end;
    if (schedule->slots[0].start == 0 && schedule->slots[last].end == schedule->period) {
        if (index == 0)
            *start = base - schedule->period + schedule->slots[last].start;
        else if (index == last)
            *end += schedule->slots[0].end;
    }
}

int64_t msi_schedule_finish(const msi_schedule *schedule, int64_t from, int64_t frame,
                            int64_t count, int64_t limit)
{
    while (from <= limit) {
        int64_t start, end;
        msi_schedule_slot(schedule, from, &start, &end);
        int64_t first = ((start > from ? start : from) + frame - 1) / frame;
        int64_t room = end / frame - first;
        if (count <= room)
            return (first + count) * frame;
        count -= room > 0 ? room : 0;
        from = end;
    }
    return from;
}
