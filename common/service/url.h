/* HTTP and HTTPS addresses, read by the parser that also fetches them. No name is looked up. */
#pragma once

#include <jansson.h>

#include "common/util/error.h"

/* What stands in place of a credential. */
#define URL_HIDDEN "***"

enum {
    URL_MAX_BYTES = 4096
};

/* The absolute address, without a fragment, that `reference` means in the document at `base`, which
 * may be NULL. NULL unless it is http or https; the cause never quotes it. Release it with free().
 */
char *url_resolve(const char *base, const char *reference, sc_error *err);

/* An address as it may be shown: its user, password and every query value are hidden. Release it
 * with free(). */
char *url_redact(const char *url);

/* Whether two addresses have the same scheme, host and port. */
bool url_same_origin(const char *one, const char *other);

/* Whether text has the form [http[s]://][*.]HOST[:PORT]. */
bool url_is_host_pattern(const char *pattern);

/* Whether `url` is at the origin of `home` or matches one of an array of such patterns. From an
 * https home, plain http is allowed only by a pattern that spells out http://. */
bool url_is_allowed(const char *url, const char *home, const json_t *patterns);

/* The last part of an address's path, decoded; "" if there is none. Release it with free(). */
char *url_file_name(const char *url);
