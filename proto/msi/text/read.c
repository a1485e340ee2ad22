/* Chooses among the text formats. */
#include <string.h>
#include <strings.h>

#include "common/util/mem.h"
#include "proto/msi/text/notice.h"

static const char BLANKS[] = " \t\n\f\v";

static msi_verdict plain_read(const char *text, text_file *file)
{
    text_notice notice;
    if (!text[strspn(text, BLANKS)])
        return MSI_NOT_MINE;
    if (!notice_open(&notice, file, "text", text, text + strlen(text)))
        return MSI_REFUSED;
    notice_read_heading(&notice);
    notice_finish(&notice);
    free(notice.message->text);
    notice.message->text = mem_strdup(text);
    return MSI_READ;
}

/* In the order of trial: a NAVTEX message may hold a NAVAREA warning or a WMO heading. */
static const struct {
    const char *format;
    msi_verdict (*read)(const char *text, text_file *file);
    const char *needs;
} READERS[] = {
    {"navtex", navtex_read, "line such as \"ZCZC KA17\""},
    {"wmo", wmo_read, "heading such as \"FZNT01 KWBC 231554\" at its start"},
    {"navarea", navarea_read, "heading such as \"NAVAREA XX 103/25\""},
    {"text", plain_read, "text"},
};

/* Web pages, XML and JSON. */
static bool is_markup(const char *text)
{
    const char *start = text + strspn(text, BLANKS), *last = start + strlen(start);
    while (last > start && strchr(BLANKS, *--last))
        continue;
    if (*start == '<')
        return (*last == '>' && start[1] != '<' && start[1] != ' ') || start[1] == '?' ||
               start[1] == '!' || strncasecmp(start, "<html", 5) == 0;
    if (*start != '{' && *start != '[')
        return false;
    char second = start[1 + strspn(start + 1, BLANKS)];
    return second == '"' || second == '{' || *last == (*start == '{' ? '}' : ']');
}

msi_verdict msi_read_text(const char *text, const msi_options *options, msi_batch *batch,
                          sc_error *err)
{
    text_file file = notice_file(options, batch, err);
    if (!options->format && is_markup(text))
        return MSI_NOT_MINE;
    for (size_t i = 0; i < COUNT_OF(READERS); i++) {
        if (options->format && strcmp(options->format, READERS[i].format) != 0)
            continue;
        msi_verdict verdict = READERS[i].read(text, &file);
        if (verdict != MSI_NOT_MINE)
            return verdict;
        if (options->format) {
            error_fill(err, ERROR_INVALID, "body", "the file is not in the format %s: it has no %s",
                       READERS[i].format, READERS[i].needs);
            return MSI_REFUSED;
        }
    }
    return MSI_NOT_MINE;
}
