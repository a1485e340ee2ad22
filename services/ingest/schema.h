/* The tables of ingest.db. */
#pragma once

extern const char *const INGEST_MIGRATIONS[];
