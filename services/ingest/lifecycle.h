/* How a message stops being in force. */
#pragma once

#include "common/service/service.h"

/* BUS_MESSAGE_CANCEL; the context is the service. Cancelling twice changes nothing. */
bool lifecycle_cancel(void *context, request *asked, sc_error *err);

/* Ends some of the messages whose validity has passed. Call it in a transaction. */
void lifecycle_expire(db *store, int64_t now);
