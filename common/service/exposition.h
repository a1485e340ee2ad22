/* The metrics of several services in Prometheus's text format. */
#pragma once

#include <jansson.h>

#include "common/util/buffer.h"

/* Writes {service: metrics_snapshot} with each name after `prefix`, and labelled by its service.
 * A service that is down has null for its snapshot. */
void exposition_write(const json_t *services, const char *prefix, buffer *out);
