/* The presentation interface: sentences in the UDP datagrams of IEC 61162-450. */
#pragma once

#include "common/service/service.h"
#include "services/vde/transfers.h"

typedef struct pi_gateway pi_gateway;

/* Starts it, if the configuration gives it an address; `*made` is otherwise NULL. */
bool pi_gateway_start(service *owner, transfers *queue, pi_gateway **made, sc_error *err);

/* Releases it; NULL is allowed. */
void pi_gateway_stop(pi_gateway *self);
