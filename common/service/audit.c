#include "common/service/audit.h"

#include "common/service/outbox.h"

void audit_note(db *store, int64_t time, const char *actor, const char *action, const char *target,
                json_t *detail)
{
    outbox_add(store, time, AUDIT_NOTED,
               json_pack("{s:s?, s:s, s:s, s:o?}", "actor", actor, "action", action, "target",
                         target, "detail", detail));
}
