/* BUS_MESSAGE_SUBMIT: a file becomes a message in force. */
#pragma once

#include "common/service/service.h"

/* Examines the attached file: {sha256, content_type, extension, packed_size}. */
json_t *submit_prepare(const envelope *message, sc_error *err);

/* Checks, stores and orders the message; the context is the service. */
bool submit_handle(void *context, request *asked, sc_error *err);
