#include "proto/msi/text/series.h"

#include <stdio.h>
#include <string.h>

#include "common/util/mem.h"
#include "proto/msi/text/scan.h"

enum {
    MOST_WORDS = 5,
    LONGEST_WORD = 14,
};

static const char *const NAVAREAS[] = {
    "I",   "II",   "III", "IV", "V",   "VI",   "VII",   "VIII", "IX", "X",   "XI",
    "XII", "XIII", "XIV", "XV", "XVI", "XVII", "XVIII", "XIX",  "XX", "XXI",
};

/* Words that no series has in its name. */
static const char PROSE[] =
    "THIS|THE|OF|IN|ON|AT|TO|BY|FOR|FROM|AND|OR|IS|ARE|NOT|SEE|REF|REFER|PARA|PARAS|PARAGRAPH|PART|"
    "ITEM|CHART|CHARTS|CANCEL|CANCELS|CEL|CANCELLED|UNTIL|IF|WHEN|ALL|EXCEPT|UTC|REPLACES|AMEND";
static const char NAV_WARNING[] =
    "NAVIGATIONAL WARNINGS|NAVIGATIONAL WARNING|NAVIGATION WARNING|"
    "NAV WARNINGS|NAV WARNING|NAV. WARNING|NAV WARN|NAV. WARN|NAV WNG|"
    "NAV. WNG|NAV WRNG|NAV-WARNING";

static void add_word(series_name *name, const char *word, size_t size)
{
    size_t used = strlen(name->series);
    snprintf(name->series + used, sizeof name->series - used, "%s%.*s", used ? " " : "", (int)size,
             word);
}

static bool take_long_range(const char **at, series_name *name)
{
    const char *start = scan_skip(*at), *end = start;
    int area = 0;
    if (scan_take(&end, "HYDROLANT|HYDROPAC|HYDROARC")) {
        add_word(name, start, end - start);
    } else if (scan_take(&end, "NAV AREA")) {
        scan_take(&end, "-");
        for (size_t i = 0; i < COUNT_OF(NAVAREAS) && !area; i++)
            area = scan_take(&end, NAVAREAS[i]) ? i + 1 : 0;
        if (!area && scan_take(&end, "ONE"))
            area = 1;
        if (!area && (!scan_number(&end, 1, 2, &area) || *end == '/'))
            return false;
        if (area < 1 || area > (int)COUNT_OF(NAVAREAS))
            return false;
        snprintf(name->series, sizeof name->series, "NAVAREA %s", NAVAREAS[area - 1]);
    } else {
        return false;
    }
    if (!scan_take(&end, NAV_WARNING))
        scan_take(&end, "WARNINGS|WARNING|-");
    *at = end;
    return name->long_range = name->certain = true;
}

static bool take_word(const char **at, series_name *name)
{
    const char *start = scan_skip(*at);
    if (!scan_is_letter(*start) || scan_sees(start, "NR|NO|NUMBER") || scan_sees(start, PROSE))
        return false;
    if (scan_take(at, NAV_WARNING)) {
        add_word(name, "NAV WARN", strlen("NAV WARN"));
        name->certain = true;
    } else if (!scan_take(at, "MSG|MESSAGE|MY|OUR")) {
        *at = scan_next(start);
        if (*at - start > LONGEST_WORD)
            return false;
        add_word(name, start, *at - start);
        name->certain |=
            scan_sees(start, "WZ|WARNING|WARN|WNG|NAVTEX|AUSCOAST|AVURNAV|AMSI|BNM|NW");
    }
    *at += **at == '.' && scan_follows(start, *at, "WARN|WNG");
    return true;
}

bool series_take(const char **at, series_name *name)
{
    const char *end = *at;
    series_name read = {0};
    if (!take_long_range(&end, &read))
        for (int i = 0; i < MOST_WORDS && take_word(&end, &read);)
            i++;
    else if (scan_sees(end, "COASTAL"))
        for (int i = 0; i < 2 && take_word(&end, &read); i++)
            read.long_range = false;
    bool numbered = scan_take(&end, "NR.|NR|NO.|NO|NUMBER|N^|#");
    const char *digits = scan_skip(end);
    if (!scan_number(&end, 1, 5, &read.number))
        return false;
    read.digits = end - digits;
    if (scan_sees(end, "/") && !scan_sees(end, "//")) {
        scan_take(&end, "/");
        if (scan_number(&end, 2, 2, &read.year))
            read.year += read.year < 80 ? 2000 : 1900;
        else if (!scan_number(&end, 4, 4, &read.year) || read.year < 1980 || read.year > 2099)
            return false;
        if (scan_shape(end, "/9"))
            return false; /* a date */
    } else if (read.series[0] && !(read.certain && (numbered || !strchr(read.series, ' ') ||
                                                    strstr(read.series, "NAV WARN")))) {
        return false;
    }
    *at = end;
    *name = read;
    return true;
}

bool series_complete(series_name *name, const series_name *context)
{
    size_t size = strlen(name->series), whole = strlen(context->series);
    bool tail = size < whole && context->series[whole - size - 1] == ' ' &&
                strcmp(context->series + whole - size, name->series) == 0;
    bool head =
        strcmp(name->series, "NAVAREA") == 0 && strncmp(context->series, "NAVAREA ", 8) == 0;
    if (!size || tail || head || (whole && strcmp(name->series, "WARNING") == 0)) {
        if (!name->year && context->year && strcmp(context->series, "WZ") != 0)
            return false;
        memcpy(name->series, context->series, sizeof name->series);
        name->long_range = context->long_range;
    }
    return name->series[0] && (name->year || !name->long_range);
}

series_text series_format(const series_name *name)
{
    series_text out;
    bool padded = !name->long_range && strcmp(name->series, "WZ") != 0;
    int size = snprintf(out.text, sizeof out.text, "%s %0*d", name->series,
                        padded ? name->digits % 8 : 1, name->number);
    if (name->year)
        snprintf(out.text + size, sizeof out.text - size, "/%02d", name->year % 100);
    return out;
}
