/* The radius of a circle, as warnings word it. */
#pragma once

#include <stdbool.h>

/* Moves past "WITHIN FIVE MILES", "RADIUS OF 500 METRES", "2 NM RADIUS" and the like in plain
 * text. `miles` is in nautical miles, and 0 where the unit could be either miles or metres. */
bool distance_take_radius(const char **at, double *miles);
