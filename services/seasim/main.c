/* seasim: the default radio. It plays the transmitters' bursts through a simulated channel, in
 * real time, and publishes what a receiving antenna would pick up. */
#include <string.h>

#include "common/radio/simulated.h"
#include "common/service/service.h"
#include "common/service/settings.h"
#include "common/util/json.h"
#include "common/util/utc.h"
#include "proto/bus/messages.h"
#include "proto/station/station.h"
#include "services/seasim/neighbour.h"

/* Further from the clock than this, the process was paused or the clock stepped. */
#define LARGEST_LAG (2 * NS_PER_S)

typedef struct {
    service *owner;
    config *live;
    ether *air;
    neighbour *other_station;
    void *antenna;
    loop_timer *timer;
    int64_t stream;
    int64_t index;
} sea;

static const settings_group CHANGEABLE = {
    "sea",
    (const char *const[]){"snr_db", "offset_hz", "clock_ppm", "preset", "neighbour", "seed", NULL}};

static void burst_done(void *context, void *ticket, const char *problem)
{
    envelope *answer = ticket;
    if (!answer)
        return;
    if (problem)
        error_fill(&answer->error, ERROR_UNAVAILABLE, NULL, "%s", problem);
    envelope_send(answer, ((sea *)context)->antenna);
    envelope_destroy(answer);
}

static void take_bursts(void *context)
{
    sea *self = context;
    for (envelope *message; (message = envelope_receive(self->antenna));
         envelope_destroy(message)) {
        size_t size;
        const void *samples = envelope_attachment(message, &size);
        envelope *answer = envelope_reply_to(message);
        envelope_set_body(answer, json_incref(message->body));
        ether_add(self->air, json_int(message->body, "emit_at"), samples,
                  size / sizeof(float complex), json_double(message->body, "power_watts"), answer);
    }
}

static void publish_block(sea *self)
{
    static float complex samples[ETHER_MAX_OUTPUT];
    if (config_flag(self->live, "sea.neighbour"))
        neighbour_transmit(self->other_station, self->air);
    envelope *block = envelope_create(
        SIMULATED_BLOCK,
        json_pack("{s:I, s:I, s:I}", "stream", (json_int_t)self->stream, "index",
                  (json_int_t)self->index++, "time", (json_int_t)ether_time(self->air)));
    size_t size = ether_render(self->air, samples) * sizeof samples[0];
    memcpy(envelope_attach(block, size), samples, size);
    bus_publish(self->owner->link, block);
    bus_publish(self->owner->link, envelope_create(SIMULATED_PULSE, NULL));
    metrics_count("sea_blocks_total", 1);
}

/* A block is made only once its time has passed, so nothing is heard before it is sent. */
static void keep_time(void *context)
{
    sea *self = context;
    int64_t now = clock_utc(), lag = now - ether_time(self->air);
    if (lag > LARGEST_LAG || lag < -LARGEST_LAG) {
        ether_jump(self->air, now - now % ETHER_BLOCK_NS);
        self->stream = clock_steady();
    }
    take_bursts(self);
    while (ether_time(self->air) + ETHER_BLOCK_NS <= now)
        publish_block(self);
    loop_timer_set(self->timer, ether_time(self->air) + ETHER_BLOCK_NS - now);
}

static bool get_sea(void *context, request *asked, sc_error *err)
{
    (void)err;
    return envelope_set_body(
        asked->reply,
        json_pack("{s:o}", "settings", settings_json(((sea *)context)->live, CHANGEABLE)));
}

static bool set_sea(void *context, request *asked, sc_error *err)
{
    sea *self = context;
    const json_t *changes = json_object_get(asked->body, "changes");
    config *changed = config_copy(self->live);
    bool same_channel =
        json_object_size(changes) == (json_object_get(changes, "neighbour") != NULL);
    if (!settings_apply(changed, self->owner->settings, CHANGEABLE, changes, err) ||
        (!same_channel && !ether_set_conditions(self->air, changed, err))) {
        config_destroy(changed);
        return false;
    }
    config_destroy(self->live);
    self->live = changed;
    return get_sea(context, asked, err);
}

static bool start(service *owner, void *context, sc_error *err)
{
    static const command COMMANDS[] = {
        {BUS_SEA_GET, get_sea, .writes = false}, {BUS_SEA_SET, set_sea, .writes = false}, {0}};
    sea *self = context;
    *self = (sea){.owner = owner,
                  .live = config_copy(owner->settings),
                  .air = ether_create(burst_done, self),
                  .other_station = neighbour_create(),
                  .antenna = bus_bind(owner->link, ZMQ_ROUTER, SIMULATED_PEER, SIMULATED_ROLE, err),
                  .timer = loop_timer_create(owner->events, keep_time, self)};
    if (!self->antenna || !ether_set_conditions(self->air, self->live, err))
        return false;
    commands_add(owner->server, COMMANDS, self);
    loop_watch_socket(owner->events, self->antenna, take_bursts, self);
    keep_time(self);
    return true;
}

static void stop(void *context)
{
    sea *self = context;
    ether_destroy(self->air);
    neighbour_destroy(self->other_station);
    config_destroy(self->live);
}

int main(int argc, char **argv)
{
    const service_spec spec = {.name = STATION_SEASIM,
                               .summary = "Simulates the radio path from transmitter to monitor",
                               .schema = &STATION_CONFIG,
                               .start = start,
                               .stop = stop};
    sea self;
    return service_main(argc, argv, &spec, &self);
}
