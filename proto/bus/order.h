/* The body of BUS_DELIVERY_ORDERED: what ingest asks mux to send.
 * Every order is signed, and one with `encrypt: true` is encrypted. */
#pragma once

#include "proto/navdat/header.h"

/* The NAVDAT header that an order makes. Ingest uses it to find the airtime, and mux to send. */
bool bus_order_navdat_header(const json_t *order, uint32_t number, navdat_header *header,
                             sc_error *err);
