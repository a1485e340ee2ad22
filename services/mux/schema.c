#include "services/mux/schema.h"

#include <stddef.h>

const char *const MUX_MIGRATIONS[] = {
    "CREATE TABLE navdat_files ("
    " number INTEGER PRIMARY KEY AUTOINCREMENT," /* goes on the air; never used twice */
    " message TEXT NOT NULL,"                    /* empty for a notice of the station's own */
    " bearer TEXT NOT NULL," /* VDE carries the same files, and ASM its own bytes */
    " terms TEXT NOT NULL,"  /* the order, as it came */
    " stage TEXT NOT NULL,"  /* unbuilt; ready, or parcel if it is for the courier; done */
    " priority INTEGER NOT NULL,"
    " size INTEGER NOT NULL,"
    " valid_until INTEGER NOT NULL,"
    " repeat_every INTEGER NOT NULL,"
    /* Once built: */
    " file_sha256 TEXT,"
    " tag INTEGER, header_size INTEGER, body_size INTEGER, segment_size INTEGER,"
    /* The next pass, or the one under way: */
    " turn INTEGER NOT NULL DEFAULT 0," /* a ledger_turn */
    " due_at INTEGER NOT NULL DEFAULT 0,"
    " under_way INTEGER NOT NULL DEFAULT 0,"
    " groups_sent INTEGER NOT NULL DEFAULT 0,"
    " sent_map BLOB," /* a bit for each group that the transmitter has emitted */
    /* So far: */
    " passes INTEGER NOT NULL DEFAULT 0,"
    " last_sent_at INTEGER,"
    " heard INTEGER NOT NULL DEFAULT 0,"
    " done_at INTEGER);"
    "CREATE INDEX navdat_files_by_message ON navdat_files (message);"
    "CREATE INDEX navdat_files_by_hash ON navdat_files (file_sha256);"
    "CREATE INDEX navdat_files_in_order ON navdat_files (stage, priority, turn, due_at);"
    "CREATE INDEX navdat_files_by_end ON navdat_files (done_at) WHERE done_at IS NOT NULL;"

    "CREATE TABLE navdat_bytes (number INTEGER PRIMARY KEY, bytes BLOB NOT NULL);"

    "CREATE TABLE navdat_air (last_emit_at INTEGER NOT NULL, transmitter_id INTEGER NOT NULL,"
    " site TEXT, vdes_site TEXT);"
    "INSERT INTO navdat_air VALUES (0, -1, NULL, NULL)",
    NULL,
};
