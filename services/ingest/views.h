/* Messages as users read them. */
#pragma once

#include "common/service/service.h"

/* The seq of the message that a request's `id` names; 0, with the cause, if there is none. An actor
 * with none of the scopes in `reach` finds only their own. */
int64_t views_find(db *store, const request *asked, unsigned reach, sc_error *err);

/* One message with its deliveries. */
json_t *views_message(db *store, int64_t seq);

/* The same, with how it was read and what each bearer would send. */
json_t *views_rehearsal(const service *self, int64_t seq, int64_t now);

/* BUS_MESSAGE_GET; the context is the service. */
bool views_get(void *context, request *asked, sc_error *err);
