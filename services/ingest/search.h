/* Lists of messages, by filters and by words. */
#pragma once

#include "common/service/service.h"

/* BUS_MESSAGE_LIST; the context is the service. */
bool search_list(void *context, request *asked, sc_error *err);
