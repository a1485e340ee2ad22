#include "services/mux/gauges.h"

#include "common/service/service.h"
#include "proto/msi/priority.h"

void gauges_measure(void *context)
{
    db *store = ((service *)context)->store;
    for (int priority = 0; priority <= MSI_ROUTINE; priority++) {
        db_rows *row = db_query(store,
                                "SELECT count(*), sum(size) FROM navdat_files WHERE stage IN"
                                " ('unbuilt', 'ready') AND priority = ? AND due_at <= ?"
                                " AND bearer = 'navdat'",
                                db_int(priority), db_int(clock_utc()));
        if (!db_next(store, row))
            return;
        const char *name = msi_priority_name((msi_priority)priority);
        metrics_set_by("navdat_queue_files", "priority", name, (double)db_column_int(row, 0));
        metrics_set_by("navdat_queue_bytes", "priority", name, (double)db_column_int(row, 1));
        db_finish(row);
    }
}
