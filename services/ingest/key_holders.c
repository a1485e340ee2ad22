#include "services/ingest/key_holders.h"

#include "common/util/json.h"
#include "common/util/utc.h"
#include "proto/bus/keys.h"
#include "proto/navdat/seal.h"

static const char *const MIGRATIONS[] = {
    "CREATE TABLE key_holders (mmsi INTEGER PRIMARY KEY, since INTEGER)",
    NULL,
};

static bool get_holder(void *context, request *asked, sc_error *err)
{
    msi_address one = {.count = 1};
    if (!navdat_key_holder_parse(json_text(asked->body, "mmsi"), one.recipients, err))
        return false;
    bool known = key_holders_check(((service *)context)->store, &one, asked->now, NULL);
    return envelope_set_body(asked->reply, json_pack("{s:b}", "known", known));
}

bool key_holders_open(service *self, sc_error *err)
{
    static const command COMMANDS[] = {{BUS_KEY_HOLDER_GET, get_holder, .writes = false}, {0}};
    commands_add(self->server, COMMANDS, self);
    return db_migrate(self->store, "key_holders", MIGRATIONS, err);
}

void key_holders_take(void *context, const json_t *change, int64_t time)
{
    (void)time;
    db *store = ((service *)context)->store;
    if (json_flag(change, "all"))
        db_run(store, "DELETE FROM key_holders");
    db_run(store,
           "INSERT OR REPLACE INTO key_holders"
           " SELECT value ->> 'mmsi', value ->> 'since' FROM json_each(?)",
           db_json(json_object_get(change, "holders")));
}

bool key_holders_check(db *store, const msi_address *address, int64_t time, sc_error *err)
{
    if (!navdat_seal_check_address(address, err))
        return false;
    for (size_t i = 0; i < address->count; i++) {
        uint32_t mmsi = address->recipients[i].mmsi;
        int64_t since =
            db_number(store, "SELECT coalesce((SELECT since FROM key_holders WHERE mmsi = ?), -1)",
                      db_int(mmsi));
        if (since < 0)
            return error_set(err, ERROR_UNPROCESSABLE, "encrypt",
                             "the file cannot be encrypted: %09u has no key", mmsi);
        if (since > time)
            return error_set(err, ERROR_UNPROCESSABLE, "encrypt",
                             "the file cannot be encrypted: %09u has no key until %s", mmsi,
                             utc_format(since).text);
    }
    return true;
}
