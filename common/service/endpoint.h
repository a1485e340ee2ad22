/* An address to listen on, written HOST:PORT. */
#pragma once

#include <sys/socket.h>

#include "common/util/error.h"

typedef struct {
    struct sockaddr_storage address;
    socklen_t size;
    bool loopback;
} endpoint;

/* Reads "127.0.0.1:8470", "localhost:8470" or "[::1]:8470". No name is looked up. */
bool endpoint_parse(const char *text, endpoint *out, sc_error *err);
