/* Messages as users read them. The handlers' context is the service. */
#pragma once

#include "common/service/service.h"

/* The seq of the message that a request's `id` names; 0, with the cause, if there is none. */
int64_t views_find(db *store, const request *asked, sc_error *err);

/* One message with its deliveries. */
json_t *views_message(db *store, int64_t seq);

/* BUS_MESSAGE_LIST, BUS_MESSAGE_GET and BUS_MESSAGE_CONTENT. */
bool views_list(void *context, request *asked, sc_error *err);
bool views_get(void *context, request *asked, sc_error *err);
bool views_content(void *context, request *asked, sc_error *err);
