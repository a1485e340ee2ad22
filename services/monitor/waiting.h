/* Files that were heard before their key. Each is stored as it came, and judged once mux has been
 * asked for its keys again, so a new key costs neither the check nor the confirmation. */
#pragma once

#include "services/monitor/inbox.h"

/* Stores a file, and returns its number, which only grows; 0 if the store fails. */
int64_t waiting_add(db *store, const navdat_whole_file *file, const uint8_t *bytes,
                    const inbox_hearing *hearing);

/* The highest number that is waiting, or 0. */
int64_t waiting_last(db *store);

/* Hands the files up to number `last` back to the assembler, setting `*hearing` before each. A
 * file leaves the store in the transaction that records the verdict. */
void waiting_resume(db *store, int64_t last, navdat_assembler *assembler, inbox_hearing *hearing);

/* Drops the files heard before `time`. */
void waiting_prune(db *store, int64_t time);
