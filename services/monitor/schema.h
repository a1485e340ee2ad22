/* The tables of monitor.db. */
#pragma once

extern const char *const MONITOR_MIGRATIONS[];
