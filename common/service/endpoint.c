#include "common/service/endpoint.h"

#include <arpa/inet.h>
#include <string.h>
#include <strings.h>

#include "common/util/text.h"

static bool parse_host(char *host, uint16_t port, endpoint *out)
{
    size_t length = strlen(host);
    if (length > 2 && host[0] == '[' && host[length - 1] == ']') {
        struct sockaddr_in6 *six = (struct sockaddr_in6 *)&out->address;
        *six = (struct sockaddr_in6){.sin6_family = AF_INET6, .sin6_port = htons(port)};
        host[length - 1] = '\0';
        bool ok = inet_pton(AF_INET6, host + 1, &six->sin6_addr) == 1;
        out->size = sizeof *six;
        out->loopback = IN6_IS_ADDR_LOOPBACK(&six->sin6_addr);
        return ok;
    }
    struct sockaddr_in *four = (struct sockaddr_in *)&out->address;
    *four = (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons(port)};
    bool ok = inet_pton(AF_INET, strcasecmp(host, "localhost") ? host : "127.0.0.1",
                        &four->sin_addr) == 1;
    out->size = sizeof *four;
    out->loopback = ntohl(four->sin_addr.s_addr) >> 24 == 127;
    return ok;
}

bool endpoint_parse(const char *text, endpoint *out, sc_error *err)
{
    char copy[80];
    char *colon = text_copy(copy, sizeof copy, text) ? strrchr(copy, ':') : NULL;
    int64_t port;
    if (colon && text_to_int(colon + 1, 1, UINT16_MAX, &port)) {
        *colon = '\0';
        if (parse_host(copy, (uint16_t)port, out))
            return true;
    }
    return error_set(err, ERROR_INVALID, "listen",
                     "the address to listen on must be an IP address or localhost and a port "
                     "from 1 to 65535, like 127.0.0.1:8470 or [::1]:8470, not \"%s\"",
                     text);
}
