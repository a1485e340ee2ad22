/* BUS_MESSAGE_SUBMIT: a person's or a program's file goes through intake. The context is the
 * service. */
#pragma once

#include "common/service/service.h"

extern const command_preparation SUBMIT_PREPARATION;

bool submit_handle(void *context, request *asked, sc_error *err);
