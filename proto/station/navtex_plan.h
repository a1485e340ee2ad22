/* How the station uses one NAVTEX channel: its keys, read into plain values. The rules are those of
 * the IMO NAVTEX Manual. */
#pragma once

#include "common/service/config.h"
#include "proto/msi/priority.h"
#include "proto/msi/schedule.h"
#include "proto/nbdp/mode_b.h"
#include "proto/station/channels.h"

#define NAVTEX_SLOT_NS (10 * NS_PER_MINUTE)
#define NAVTEX_CYCLE_NS (4 * NS_PER_HOUR)
#define NAVTEX_SUBJECTS "ABCDEFGJKLVWXYZ"

typedef struct {
    const char *bearer;
    char letter;
    bool enabled;
    msi_schedule schedule;
    double power_watts;
    int64_t lead_time;
    size_t opening_pairs; /* of phasing: before an emission's first message, and each later one */
    size_t joining_pairs;
    bool listen_first;
    int64_t busy_timeout; /* 0 waits for ever, as does deaf_timeout */
    int64_t deaf_timeout;
    bool idle_message;
    int retries;
    double confirm_errors; /* the share of characters that may be wrong */
} navtex_plan;

/* The plan of the channel at `index` in NAVTEX_CHANNELS, in a checked configuration. */
navtex_plan navtex_plan_read(const config *settings, int index);

/* Reads a station letter, A to X. */
bool navtex_letter_parse(const char *text, char *letter, sc_error *err);

/* Reads "letter", the ten minutes in four hours that go with a letter, or any other schedule. */
bool navtex_schedule_parse(const char *text, char letter, msi_schedule *schedule, sc_error *err);

/* The pairs of signals that a message with this body takes, phasing aside. */
size_t navtex_message_pairs(const char *body);

/* How long the end of an emission lasts. */
int64_t navtex_ending_length(void);

/* How long an emission of that one message lasts. */
int64_t navtex_plan_airtime(const navtex_plan *plan, size_t pairs);

/* When it would end, starting no sooner than `from` with the channel to itself: at once if it is
 * vital or important, or else in the first slot that has room. INT64_MAX if none has. */
int64_t navtex_plan_finish(const navtex_plan *plan, msi_priority priority, int64_t from,
                           size_t pairs);
