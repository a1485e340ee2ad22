/* How a submitter wants a file sent: the request's parameters, checked, over the defaults. */
#pragma once

#include "common/service/config.h"
#include "proto/msi/address.h"
#include "proto/msi/priority.h"

typedef struct {
    const char *name; /* both borrowed from the request; "" where not given */
    const char *subject;
    msi_priority priority;
    msi_address address;
    int64_t valid_for;
    int64_t repeat_every; /* 0 for never */
} terms;

/* Reads a BUS_MESSAGE_SUBMIT's body. An empty parameter counts as left out. */
bool terms_read(const json_t *body, const config *settings, terms *out, sc_error *err);
