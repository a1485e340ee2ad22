/* nbdp: narrow-band direct printing (M.625-4). It keys NAVTEX, and works radiotelex. */
#include "proto/station/station.h"
#include "services/nbdp/exciter.h"
#include "services/nbdp/telex/telex.h"

/* Each part of the service keeps its own tables. */
static const char *const MIGRATIONS[] = {NULL};

typedef struct {
    exciters *navtex;
    telex *calls;
} parts;

static bool start(service *owner, void *context, sc_error *err)
{
    parts *self = context;
    self->navtex = exciters_create(owner, err);
    self->calls = self->navtex ? telex_start(owner, err) : NULL;
    return self->calls != NULL;
}

static void stop(void *context)
{
    const parts *self = context;
    telex_stop(self->calls);
    exciters_destroy(self->navtex);
}

int main(int argc, char **argv)
{
    const service_spec spec = {.name = STATION_NBDP,
                               .summary =
                                   "Transmits NAVTEX, and makes and answers radiotelex calls",
                               .schema = &STATION_CONFIG,
                               .migrations = MIGRATIONS,
                               .start = start,
                               .stop = stop};
    parts self = {0};
    return service_main(argc, argv, &spec, &self);
}
