#include "services/ingest/airtime.h"

#include "common/util/json.h"
#include "common/util/utc.h"
#include "proto/bus/order.h"
#include "proto/navdat/airtime.h"
#include "proto/navdat/file.h"
#include "proto/station/navdat_plan.h"
#include "services/ingest/key_holders.h"

static bool refuse(const navdat_plan *plan, const navdat_header *header, int64_t airtime,
                   sc_error *err)
{
    const msi_schedule *schedule = navdat_plan_schedule(plan, header->priority);
    int64_t opens, closes;
    msi_schedule_slot(schedule, header->issued, &opens, &closes);
    error_fill(
        err, ERROR_UNPROCESSABLE, "valid_for",
        "the file cannot be sent within its validity of %s: it takes %s on NAVDAT at %d kHz, "
        "%d-QAM, rate %s",
        utc_format_duration(header->valid_until - header->issued).text,
        utc_format_duration(airtime).text, navdat_mode_khz(plan->mode),
        navdat_mode_qam_points(plan->mode), navdat_mode_rate_name(plan->mode));
    if (!schedule->count)
        return error_set(err, err->kind, err->field, "%s, and up to %s to start", err->text,
                         utc_format_duration(plan->lead_time + NAVDAT_FRAME_NS).text);
    return error_set(err, err->kind, err->field,
                     "%s, and may go only in time slots, the first from %s to %s", err->text,
                     utc_format(opens).text, utc_format(closes).text);
}

bool airtime_admit(db *store, const config *live, const json_t *order, size_t packed_size,
                   int64_t *airtime, sc_error *err)
{
    navdat_plan plan = navdat_plan_read(live);
    navdat_header header;
    if (!bus_order_navdat_header(order, UINT32_MAX, &header, err))
        return false;
    header.content_size = (uint32_t)json_int(order, "size");
    navdat_layout layout;
    if ((header.encrypted && !key_holders_check(store, &header.address, clock_utc(), err)) ||
        !navdat_file_measure(&header, packed_size, plan.mode, &layout, err))
        return false;
    int64_t frames = navdat_airtime_frames(&layout, plan.mode);
    *airtime = frames * NAVDAT_FRAME_NS;
    return navdat_plan_finish(&plan, header.priority, header.issued + plan.lead_time, frames,
                              header.valid_until) <= header.valid_until ||
           refuse(&plan, &header, *airtime, err);
}
