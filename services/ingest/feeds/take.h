/* Turns what a source has brought into messages, under its rules, and keeps its accounts. */
#pragma once

#include "services/ingest/feeds/source.h"

/* What became of a body's messages. Start from {0}; several calls may add to one. */
typedef struct {
    size_t taken;      /* new or repeated, or ending another */
    size_t filtered;   /* left out by the source's own rules */
    size_t refused;    /* wanted, but unreadable or impossible */
    size_t unfit;      /* expired, outdated or not real */
    char refusal[512]; /* why the first was refused */
    buffer reasons;    /* a line for each that is refused or unfit; the caller frees it */
} take_outcome;

/* Starts an intake under a source's rules. `name` and `edition` may be NULL. */
intake *take_begin(const source *from, const char *name, const char *edition, sc_error *err);

/* Stores the messages of the reading's present slice for which `chosen`, counted from the slice's
 * start, is true; with NULL, all of them. Call these between source_begin and source_commit. */
void take_messages(source *from, const reading *read, intake_repeats repeats, const bool *chosen,
                   take_outcome *outcome);

/* Likewise for an alert that index entries link to, which replaces any summary that was taken from
 * them in its stead. `entries` is [{entry: id}]. */
void take_linked(source *from, const reading *read, const json_t *entries, take_outcome *outcome);

/* Accounts for the parts of a body that could not be read. */
void take_problems(source *from, const reading *read, take_outcome *outcome);

/* Accounts for something that is refused before it reaches intake. */
void take_refuse(source *from, const char *entry, const char *reason, take_outcome *outcome);

/* Whether a body is one message in no known format. */
bool take_is_unstructured(const intake *job);
