/* What people do to a message once it is in: approve, reject, change, repeat or cancel it. */
#pragma once

#include "common/service/service.h"
#include "proto/msi/priority.h"

/* Their context is the service. */
extern const command REVISE_COMMANDS[];

/* Whether whoever asks may give that priority. */
bool revise_may_rank(const request *asked, msi_priority priority, sc_error *err);
