/* tbb: the VDE-TER bulletin boards and resource manager (M.2092-1 Annex 4, 4.4 and 4.13). */
#include "common/service/service.h"
#include "common/util/utc.h"
#include "proto/msi/address.h"
#include "proto/station/station.h"
#include "services/tbb/boards.h"
#include "services/tbb/editions.h"
#include "services/tbb/manager.h"
#include "services/tbb/sharing.h"

typedef struct {
    db *store;
    tbb_manager *manager;
    tbb_question question;
} keeper;

static bool review(keeper *self, sc_error *err)
{
    int64_t now = clock_utc();
    db_begin(self->store);
    tbb_editions_review(self->store, now);
    bool stored = db_commit(self->store, err);
    return tbb_manager_load(self->manager, self->store, now, err) && stored;
}

static void review_on_time(void *context)
{
    sc_error err;
    if (!review(context, &err))
        log_failure("boards.unreviewed", &err);
}

static bool exchange(void *context, request *asked, sc_error *err)
{
    keeper *self = context;
    if (!tbb_question_decode(asked->message, &self->question, err))
        return false;
    tbb_answer answer;
    tbb_manager_answer(self->manager, &self->question, &answer);
    tbb_answer_encode(&answer, asked->reply);
    return true;
}

static bool list_allocations(void *context, request *asked, sc_error *err)
{
    (void)err;
    const keeper *self = context;
    return envelope_set_body(asked->reply, tbb_manager_view(self->manager, asked->now));
}

static bool start(service *owner, void *context, sc_error *err)
{
    static const command COMMANDS[] = {{BUS_TBB_EXCHANGE, exchange, .writes = false},
                                       {BUS_ALLOCATION_LIST, list_allocations, .writes = false},
                                       {0}};
    keeper *self = context;
    self->store = owner->store;
    self->manager = tbb_manager_create();
    msi_ship site = {0};
    if (!msi_ship_parse(NULL, NULL, config_text(owner->settings, "vdes.position"), &site, err))
        return false;
    db_begin(self->store);
    tbb_editions_found(self->store, site.lat, site.lon, clock_utc());
    if (!db_commit(self->store, err) ||
        !tbb_manager_load(self->manager, self->store, clock_utc(), err))
        return false;
    commands_add(owner->server, COMMANDS, self);
    commands_add(owner->server, TBB_BOARD_COMMANDS, self->store);
    commands_add(owner->server, TBB_SHARING_COMMANDS, self->store);
    loop_every(owner->events, 2 * NS_PER_S, review_on_time, self);
    return true;
}

static void stop(void *context)
{
    const keeper *self = context;
    tbb_manager_destroy(self->manager);
}

int main(int argc, char **argv)
{
    const service_spec spec = {.name = STATION_TBB,
                               .summary =
                                   "Keeps the VDE bulletin boards and grants logical channels",
                               .schema = &STATION_CONFIG,
                               .migrations = TBB_MIGRATIONS,
                               .start = start,
                               .stop = stop};
    static keeper self;
    return service_main(argc, argv, &spec, &self);
}
