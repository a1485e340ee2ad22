/* nbdp: narrow-band direct printing (M.625-4). It keys NAVTEX, and works radiotelex. */
#include "proto/station/station.h"
#include "services/nbdp/exciter.h"

/* Each part of the service keeps its own tables. */
static const char *const MIGRATIONS[] = {NULL};

static bool start(service *owner, void *context, sc_error *err)
{
    exciters **navtex = context;
    *navtex = exciters_create(owner, err);
    return *navtex != NULL;
}

static void stop(void *context)
{
    exciters_destroy(*(exciters **)context);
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
    exciters *navtex = NULL;
    return service_main(argc, argv, &spec, &navtex);
}
