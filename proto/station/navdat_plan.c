#include "proto/station/navdat_plan.h"

navdat_plan navdat_plan_read(const config *settings)
{
    navdat_plan plan = {
        .transmitter_id = (uint32_t)config_int(settings, "navdat.transmitter_id"),
        .tis_qam = config_int(settings, "navdat.tis_qam") == 16 ? NAVDAT_QAM_16 : NAVDAT_QAM_4,
        .distress_outside_slots = config_flag(settings, "navdat.distress_outside_slots"),
        .lead_time = config_duration(settings, "navdat.lead_time"),
        .listen_first = config_flag(settings, "navdat.listen_first"),
        .busy_timeout = config_duration(settings, "navdat.busy_timeout"),
        .deaf_timeout = config_duration(settings, "navdat.deaf_timeout"),
        .retries = (int)config_int(settings, "navdat.retries"),
        .retry_after = config_duration(settings, "navdat.retry_after"),
    };
    navdat_mode_set_bandwidth(&plan.mode, config_text(settings, "navdat.bandwidth"), NULL);
    navdat_mode_set_qam(&plan.mode, config_text(settings, "navdat.qam"), NULL);
    navdat_mode_set_rate(&plan.mode, config_text(settings, "navdat.code_rate"), NULL);
    msi_schedule_parse(config_text(settings, "navdat.schedule"), &plan.schedule, NULL);
    return plan;
}

const msi_schedule *navdat_plan_schedule(const navdat_plan *plan, msi_priority priority)
{
    static const msi_schedule CONTINUOUS = {0};
    return priority == MSI_DISTRESS && plan->distress_outside_slots ? &CONTINUOUS : &plan->schedule;
}

int64_t navdat_plan_finish(const navdat_plan *plan, msi_priority priority, int64_t from,
                           int64_t frames, int64_t limit)
{
    return msi_schedule_finish(navdat_plan_schedule(plan, priority), from, NAVDAT_FRAME_NS, frames,
                               limit);
}
