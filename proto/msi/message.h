/* One piece of maritime safety information, whatever format it came in. */
#pragma once

#include "common/util/buffer.h"
#include "proto/msi/geometry.h"
#include "proto/msi/priority.h"

enum {
    MSI_MAX_MESSAGES = 5000, /* in one file */
    MSI_MAX_NOTES = 50, /* warnings on a message, or problems in a file; the rest are counted */
};

/* Every string is UTF-8, belongs to the message, and is NULL where the input does not say. */
typedef struct {
    const char *format; /* as in parse.h; static */
    char *id;           /* what its issuer and later cancellations call it: "KA17" */
    json_t *aliases;    /* other such names, as an array: ["WZ 1251"] */
    char *issuer;
    char *edition; /* messages with the same key replace one another: the later issue wins */
    char *subject; /* one line */
    char *event;   /* its kind, for filters: "Gale Warning", "navigational warning" */
    char *language;
    char *text; /* readable, with LF line ends; NULL for a file that is not text */
    /* Whether `text` was made from a structured format, and so goes on the air in its place. */
    bool rendered;
    bool ranked; /* whether the input says how urgent it is; if not, `priority` is routine */
    msi_priority priority;
    int64_t issued; /* 0 where unknown, as is valid_until */
    int64_t valid_until;
    json_t *geometry; /* or NULL */
    json_t *cancels;  /* an array of the ids or aliases that it ends */
    /* Why it must never go out as real, as a clause: "its status is Test". NULL if it may. */
    char *not_real;
    /* For an entry of an index: where the whole message is. With no `text`, that is all it has. */
    char *link;
    json_t *warnings;   /* an array of sentences: what a person should look at */
    json_t *details;    /* an object of whatever else the format tells */
    buffer replacement; /* if not empty, the file to send in place of the input */
} msi_message;

/* What one file holds. Start from {0}. */
typedef struct {
    msi_message **messages;
    size_t count;
    json_t *problems; /* sentences on the parts that could not be read; NULL if there were none */
} msi_batch;

/* Adds an empty message to a batch, with its arrays and `details` made. Past MSI_MAX_MESSAGES it
 * returns NULL with the cause. */
msi_message *msi_batch_add(msi_batch *batch, const char *format, sc_error *err);

/* Removes the message that was added last. */
void msi_batch_drop_last(msi_batch *batch);

/* Notes a part that could not be read. */
void msi_batch_problem(msi_batch *batch, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Releases everything and leaves the batch empty. */
void msi_batch_free(msi_batch *batch);

/* Sets one of the one-line strings to a copy of `text`, with each run of white space and control
 * characters as one space, and cut to 255 bytes; to NULL if nothing is left or `text` is NULL. */
void msi_message_label(char **label, const char *text);

/* Sets the priority, as one that the input gave. */
void msi_message_rank(msi_message *message, msi_priority priority);

/* Whether its geometry is all that it applies to, so that ships elsewhere can do without it. */
bool msi_message_is_located(const msi_message *message);

/* Adds a warning, unless the message has it already. */
void msi_message_warn(msi_message *message, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Adds a name to `aliases` or `cancels`, unless it is empty or there already. */
void msi_names_add(json_t *names, const char *name);

/* {format, id, priority, subject, text, valid_until, geometry, cancels, aliases, issuer, edition,
 * event, language, issued, not_real, link, warnings, details}, with null for what is absent and
 * times in RFC 3339. */
json_t *msi_message_to_json(const msi_message *message);
