#include "common/service/url.h"

#include <curl/curl.h>
#include <string.h>
#include <strings.h>

#include "common/util/buffer.h"
#include "common/util/mem.h"
#include "common/util/text.h"

typedef struct {
    char text[URL_MAX_BYTES + 1];
} url_part;

/* "" where the address has no such part, or cannot be read. */
static url_part part_of(const char *url, CURLUPart which, unsigned flags)
{
    url_part part = {""};
    CURLU *parsed = curl_url();
    char *text = NULL;
    if (curl_url_set(parsed, CURLUPART_URL, url, 0) == CURLUE_OK &&
        curl_url_get(parsed, which, &text, flags) == CURLUE_OK)
        text_copy(part.text, sizeof part.text, text);
    curl_free(text);
    curl_url_cleanup(parsed);
    return part;
}

/* Publishers leave spaces and accented letters in their links, and browsers encode them. */
static void encode_loose_bytes(const char *reference, buffer *out)
{
    char *copy = mem_strdup(reference);
    for (const char *at = text_trim(copy); *at && *at != '#'; at++) {
        unsigned char byte = (unsigned char)*at;
        buffer_printf(out, byte == ' ' || byte > 0x7F ? "%%%02X" : "%c", byte);
    }
    free(copy);
}

char *url_resolve(const char *base, const char *reference, sc_error *err)
{
    buffer encoded = {0};
    encode_loose_bytes(reference, &encoded);
    CURLU *parsed = curl_url();
    char *whole = NULL, *url = NULL;
    CURLUcode code = base ? curl_url_set(parsed, CURLUPART_URL, base, 0) : CURLUE_OK;
    if (code == CURLUE_OK && encoded.size)
        code = curl_url_set(parsed, CURLUPART_URL, buffer_text(&encoded), 0);
    if (code == CURLUE_OK)
        code = curl_url_get(parsed, CURLUPART_URL, &whole, 0);
    if (code != CURLUE_OK)
        error_fill(err, ERROR_INVALID, NULL, "it is not an http or https address (%s)",
                   curl_url_strerror(code));
    else if (strncmp(whole, "http://", 7) != 0 && strncmp(whole, "https://", 8) != 0)
        error_fill(err, ERROR_INVALID, NULL, "it is not an http or https address");
    else if (strlen(whole) > URL_MAX_BYTES)
        error_fill(err, ERROR_INVALID, NULL, "it is longer than %d bytes", URL_MAX_BYTES);
    else
        url = mem_strdup(whole);
    curl_free(whole);
    curl_url_cleanup(parsed);
    buffer_free(&encoded);
    return url;
}

char *url_redact(const char *url)
{
    url_part scheme = part_of(url, CURLUPART_SCHEME, 0), port = part_of(url, CURLUPART_PORT, 0);
    if (!scheme.text[0])
        return mem_strdup(URL_HIDDEN);
    bool has_user =
        part_of(url, CURLUPART_USER, 0).text[0] || part_of(url, CURLUPART_PASSWORD, 0).text[0];
    url_part path = part_of(url, CURLUPART_PATH, 0), query = part_of(url, CURLUPART_QUERY, 0);
    int plain = (int)strcspn(path.text, ";"); /* parameters in a path often carry a session */
    buffer shown = {0};
    buffer_printf(&shown, "%s://%s%s%s%s%.*s%s", scheme.text, has_user ? URL_HIDDEN "@" : "",
                  part_of(url, CURLUPART_HOST, 0).text, port.text[0] ? ":" : "", port.text, plain,
                  path.text, path.text[plain] ? ";" URL_HIDDEN : "");
    char *rest = query.text[0] ? query.text : NULL, separator = '?';
    for (const char *pair; (pair = strsep(&rest, "&")); separator = '&') {
        size_t name = strcspn(pair, "=");
        bool named = pair[name] && pair[name + strspn(pair + name, "=")]; /* not a padded key */
        buffer_printf(&shown, "%c%.*s" URL_HIDDEN, separator, named ? (int)name + 1 : 0, pair);
    }
    text_make_printable((char *)shown.data);
    return (char *)shown.data;
}

static bool same_part(const char *one, const char *other, CURLUPart which)
{
    url_part first = part_of(one, which, CURLU_DEFAULT_PORT);
    return first.text[0] &&
           strcasecmp(first.text, part_of(other, which, CURLU_DEFAULT_PORT).text) == 0;
}

bool url_same_origin(const char *one, const char *other)
{
    return same_part(one, other, CURLUPART_HOST) && same_part(one, other, CURLUPART_PORT) &&
           same_part(one, other, CURLUPART_SCHEME);
}

typedef struct {
    bool has_scheme, subdomains;
    char *url; /* the pattern as an address, without its wildcard */
} host_pattern;

static host_pattern read_pattern(const char *text)
{
    const char *mark = strstr(text, "://"), *host = mark ? mark + 3 : text;
    bool subdomains = strncmp(host, "*.", 2) == 0;
    return (host_pattern){.has_scheme = mark != NULL,
                          .subdomains = subdomains,
                          .url = mem_printf("%.*s://%s", mark ? (int)(mark - text) : 5,
                                            mark ? text : "https", host + (subdomains ? 2 : 0))};
}

bool url_is_host_pattern(const char *pattern)
{
    host_pattern read = read_pattern(pattern);
    const char *host = strstr(read.url, "://") + 3;
    char *url = url_resolve(NULL, read.url, NULL);
    bool ok = url && !strpbrk(host, "/?#@* ");
    free(url);
    free(read.url);
    return ok;
}

static bool is_secure(const char *url)
{
    return strcmp(part_of(url, CURLUPART_SCHEME, 0).text, "https") == 0;
}

static bool is_subdomain(const char *url, const char *parent)
{
    url_part host = part_of(url, CURLUPART_HOST, 0), domain = part_of(parent, CURLUPART_HOST, 0);
    size_t whole = strlen(host.text), tail = strlen(domain.text);
    return tail && whole > tail + 1 && host.text[whole - tail - 1] == '.' &&
           strcasecmp(host.text + whole - tail, domain.text) == 0;
}

static bool matches(const char *url, const char *home, const char *text)
{
    host_pattern pattern = read_pattern(text);
    bool host = pattern.subdomains ? is_subdomain(url, pattern.url)
                                   : same_part(url, pattern.url, CURLUPART_HOST);
    bool port = !part_of(pattern.url, CURLUPART_PORT, 0).text[0] ||
                same_part(url, pattern.url, CURLUPART_PORT);
    bool scheme = pattern.has_scheme ? same_part(url, pattern.url, CURLUPART_SCHEME)
                                     : is_secure(url) || !is_secure(home);
    free(pattern.url);
    return host && port && scheme;
}

bool url_is_allowed(const char *url, const char *home, const json_t *patterns)
{
    size_t index;
    const json_t *pattern;
    json_array_foreach (patterns, index, pattern)
        if (matches(url, home, json_string_value(pattern)))
            return true;
    return url_same_origin(url, home);
}

char *url_file_name(const char *url)
{
    url_part path = part_of(url, CURLUPART_PATH, CURLU_URLDECODE);
    path.text[strcspn(path.text, ";")] = '\0';
    const char *slash = strrchr(path.text, '/');
    return mem_strdup(slash ? slash + 1 : "");
}
