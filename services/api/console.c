/* Serves the web console's files, from share/shorecast/console beside the program's own folder. */
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/util/file.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "services/api/handlers.h"

/* Nothing inline, nothing from elsewhere, and never inside another page. */
#define POLICY                                                                              \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src " \
    "'self'; "                                                                              \
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

static const char *type_of(const char *name)
{
    static const char *const TYPES[][2] = {
        {".html", "text/html; charset=utf-8"}, {".js", "text/javascript; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},   {".txt", "text/plain; charset=utf-8"},
        {".json", "application/json"},         {".svg", "image/svg+xml"},
    };
    const char *ending = name + strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789-");
    for (size_t i = 0; i < COUNT_OF(TYPES); i++)
        if (strcmp(ending, TYPES[i][0]) == 0)
            return TYPES[i][1];
    return NULL;
}

static int open_file(const char *name, bool gzipped)
{
    char *folder = file_program_folder();
    char *path =
        mem_printf("%s/../share/shorecast/console/%s%s", folder, name, gzipped ? ".gz" : "");
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    free(path);
    free(folder);
    return fd;
}

/* A weight of zero refuses a coding (RFC 9110, 12.4.2). */
static bool accepts_gzip(const char *codings)
{
    const char *rest = codings ? strcasestr(codings, "gzip") : NULL;
    if (!rest)
        return false;
    rest += strlen("gzip");
    rest += strspn(rest, " \t;");
    return strncasecmp(rest, "q=", 2) != 0 || strtod(rest + 2, NULL) > 0;
}

void console_get(exchange *asked)
{
    const char *name = json_text_or(asked->parameters, "name", "index.html"), *type = type_of(name);
    const char *codings = exchange_header(asked, "Accept-Encoding");
    bool gzipped = accepts_gzip(codings);
    int fd = type ? open_file(name, gzipped) : -1;
    struct stat about;
    if (fd < 0 || fstat(fd, &about) != 0) {
        if (fd >= 0)
            close(fd);
        sc_error err;
        error_fill(&err, ERROR_NOT_FOUND, NULL,
                   "the console has no file %.100s; `make console` builds it", name);
        exchange_fail(asked, &err);
        return;
    }
    exchange_respond_descriptor(asked, type, fd, (size_t)about.st_size);
    exchange_replace_header(asked, "Content-Security-Policy", POLICY);
    exchange_add_header(asked, "Referrer-Policy", "same-origin");
    exchange_add_header(asked, "Cross-Origin-Opener-Policy", "same-origin");
    exchange_add_header(asked, "Vary", "Accept-Encoding");
    if (gzipped)
        exchange_add_header(asked, "Content-Encoding", "gzip");
}
