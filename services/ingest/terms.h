/* How a submitter wants a file read and sent, and what that comes to for each message in it. */
#pragma once

#include "common/service/config.h"
#include "proto/msi/parse.h"

/* Strings are borrowed from the parameters, and are "" where not given. Times are 0 then. */
typedef struct {
    const char *name;
    const char *subject;
    const char *series;
    const char *edition;
    const char *navtex_subject;
    msi_options reading;
    bool has_priority;
    msi_priority priority;
    msi_address address;
    bool own_area; /* also address the ships near each message's geometry */
    double margin_nm;
    unsigned bearers; /* see bearers.h */
    int64_t starts_at;
    int64_t valid_for;
    int64_t default_valid_for;
    int64_t repeat_every; /* 0 for never, and -1 where not given */
    int64_t max_airtime;
    bool encrypt;
    bool draft;
    bool dry_run;
} terms;

/* Reads a BUS_MESSAGE_SUBMIT's body. */
bool terms_read(const json_t *body, int64_t now, terms *out, sc_error *err);

/* The pause between sendings that the configuration gives a priority. */
int64_t terms_usual_repeat(const config *settings, msi_priority priority);

/* Settles one message's {priority, address, bearers, encrypt, starts_at, valid_until,
 * repeat_every, navtex_subjects}, and warns on it of what the terms override. NULL if they cannot
 * apply. */
json_t *terms_settle(const terms *wanted, const config *settings, msi_priority highest,
                     msi_message *message, int64_t now, sc_error *err);
