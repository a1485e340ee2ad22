/* How the station uses NAVDAT: the [navdat] keys, read into plain values. */
#pragma once

#include "common/service/config.h"
#include "proto/msi/priority.h"
#include "proto/msi/schedule.h"
#include "proto/navdat/frame.h"

#define NAVDAT_BEARER "navdat"

typedef struct {
    uint32_t transmitter_id;
    navdat_mode mode;
    navdat_qam tis_qam;
    msi_schedule schedule;
    bool distress_outside_slots;
    int64_t lead_time;
    bool listen_first;
    int64_t busy_timeout; /* 0 waits for ever, as does deaf_timeout */
    int64_t deaf_timeout;
    int retries;
    int64_t retry_after;
} navdat_plan;

/* The plan in a checked configuration. */
navdat_plan navdat_plan_read(const config *settings);

/* The schedule that binds a priority. */
const msi_schedule *navdat_plan_schedule(const navdat_plan *plan, msi_priority priority);

/* When `frames` frames of a priority would end, starting at `from` with the channel to themselves;
 * any time past `limit` if it is later still. */
int64_t navdat_plan_finish(const navdat_plan *plan, msi_priority priority, int64_t from,
                           int64_t frames, int64_t limit);
