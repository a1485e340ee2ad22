/* A new message's rows. */
#pragma once

#include "services/ingest/intake_job.h"

/* Stores the job's message at `index` as a draft, on the terms that terms_settle gave, and returns
 * its seq. */
int64_t records_add(db *store, const intake *job, size_t index, const json_t *settled,
                    const intake_origin *origin, int64_t now);

/* A hash of the parameters that decide how a file is sent. */
void records_hash_parameters(const json_t *parameters, char hex[SHA256_HEX_SIZE]);

/* The key under which editions of a message replace one another, or NULL. Release it. */
char *records_edition(const terms *wanted, const msi_message *message);

/* Lets searches find a message by the words of `text`, and cancellations by `name`. */
void records_add_words(db *store, int64_t seq, const char *text);
void records_add_name(db *store, int64_t seq, const char *name);
