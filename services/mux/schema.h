/* The tables of mux.db. */
#pragma once

extern const char *const MUX_MIGRATIONS[];
