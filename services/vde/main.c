/* vde: the shore's VDE-TER and ASM link layers (M.2092-1) on the radio. */
#include "common/service/service.h"
#include "proto/station/station.h"
#include "services/vde/desk.h"
#include "services/vde/presentation/gateway.h"
#include "services/vde/shore.h"

/* Each part of the service keeps its own tables. */
static const char *const MIGRATIONS[] = {NULL};

typedef struct {
    transfers *queue;
    desk orders;
    shore *links;
    pi_gateway *presentation;
} parts;

static bool start(service *owner, void *context, sc_error *err)
{
    parts *self = context;
    self->queue = transfers_open(owner->store, err);
    if (!self->queue)
        return false;
    self->orders = (desk){owner, self->queue};
    desk_attach(&self->orders);
    self->links = shore_start(owner, self->queue, err);
    return self->links && pi_gateway_start(owner, self->queue, &self->presentation, err);
}

static void stop(void *context)
{
    const parts *self = context;
    pi_gateway_stop(self->presentation);
    shore_stop(self->links);
    transfers_close(self->queue);
}

int main(int argc, char **argv)
{
    const service_spec spec = {.name = STATION_VDE,
                               .summary = "Exchanges data with ships on VDE-TER and ASM",
                               .schema = &STATION_CONFIG,
                               .migrations = MIGRATIONS,
                               .start = start,
                               .stop = stop};
    parts self = {0};
    return service_main(argc, argv, &spec, &self);
}
