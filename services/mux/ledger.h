/* The stored life of each file for NAVDAT, VDE or ASM: ordered, built, sent in passes, heard,
 * repeated, done. Each change also writes its report to ingest. Call these in a transaction. */
#pragma once

#include "common/service/db.h"
#include "proto/navdat/file.h"
#include "proto/station/navdat_plan.h"

/* Why a pass is due. Within a priority, earlier ones go first. */
typedef enum {
    LEDGER_FIRST,
    LEDGER_FIRST_LONG, /* so that a warning does not expire behind a chart */
    LEDGER_RETRY,      /* it was sent, but the monitor did not hear it */
    LEDGER_REPEAT,
    LEDGER_TURN_COUNT,
} ledger_turn;

/* "first", "retry" or "repeat". */
const char *ledger_turn_name(ledger_turn turn);

/* Takes a BUS_DELIVERY_ORDERED; returns the file's number. */
int64_t ledger_order(db *store, const json_t *order);

/* Takes a BUS_DELIVERY_REPEATED. */
void ledger_repeat(db *store, const json_t *order);

/* Takes a BUS_DELIVERY_WITHDRAWN. */
void ledger_withdraw(db *store, const char *message, const char *bearer, int64_t now);

/* Makes a file ready to send, unless it was withdrawn meanwhile. */
void ledger_store_file(db *store, int64_t number, const navdat_file *file);

/* Sends a file no more. */
void ledger_retire(db *store, int64_t number, int64_t now);

/* Gives a file up. */
void ledger_fail(db *store, int64_t number, const char *reason, int64_t now);

/* Whether a file's stored bytes are those that were built: all of them, or just their count. A
 * damaged file is ordered again under a new number, and this one ends without a report. */
bool ledger_verify(db *store, int64_t number, bool every_byte, int64_t now);

/* Names the site in the reports that follow. */
void ledger_note_site(db *store, const char *site);
void ledger_note_vdes_site(db *store, const char *site);

/* Receivers assemble each transmitter's files apart, so under a new id passes start again. */
void ledger_note_transmitter(db *store, uint32_t id);

/* The transmitter has emitted a frame of this file, which began at `time`. */
void ledger_on_air(db *store, int64_t number, int64_t time);

/* It has emitted the whole file, ending at `time`. Plans the next pass. False if the file turns out
 * to be damaged. */
bool ledger_sent(db *store, int64_t number, const navdat_plan *plan, int64_t time);

/* An attempt at it has failed. Once its retries are spent it is reported as failed, and is tried
 * again only when a repeat is due. */
void ledger_missed(db *store, int64_t number, const navdat_plan *plan, int64_t attempts,
                   const char *reason, int64_t now);

/* It was received at `time`. Takes `proof`. */
void ledger_confirm(db *store, int64_t number, const navdat_plan *plan, int64_t time,
                    json_t *proof);

/* Takes a BUS_FILE_HEARD. Only a file that is ours to the last byte confirms anything. */
void ledger_heard(db *store, const json_t *heard, const navdat_plan *plan);

/* Forgets files that ended long ago. */
void ledger_prune(db *store, int64_t now);
