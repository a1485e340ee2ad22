/* The depth of the queue, as metrics. */
#pragma once

/* Measures it; the context is a service. */
void gauges_measure(void *context);
