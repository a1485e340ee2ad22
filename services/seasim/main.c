/* seasim: the default radio. It plays the transmitters' bursts through a simulated channel, in
 * real time, and publishes what a receiving antenna would pick up. */
#include <string.h>

#include "common/radio/simulated.h"
#include "common/service/service.h"
#include "common/service/settings.h"
#include "common/util/json.h"
#include "common/util/utc.h"
#include "proto/bus/messages.h"
#include "proto/station/channels.h"
#include "proto/station/station.h"
#include "services/seasim/navtex_neighbour.h"
#include "services/seasim/neighbour.h"
#include "services/seasim/ship.h"
#include "services/seasim/vhf/vhf.h"

/* Further from the clock than this, the process was paused or the clock stepped. */
#define LARGEST_LAG (2 * NS_PER_S)
#define LONG_BLOCK (100 * NS_PER_MS)
/* ARQ leaves a station well under a tenth of a second to answer in. */
#define SHORT_BLOCK (20 * NS_PER_MS)

enum {
    NAVDAT_BAND,
    TELEX_BAND,
    FIRST_NAVTEX_BAND,
    BAND_COUNT = FIRST_NAVTEX_BAND + NAVTEX_CHANNEL_COUNT,
};

typedef struct {
    const radio_channel *channel;
    int64_t block_ns;
    ether *air;
    int64_t stream;
    int64_t index;
} band;

typedef struct {
    service *owner;
    config *live;
    band bands[BAND_COUNT];
    neighbour *other_station;
    navtex_neighbour *other_navtex;
    ship *vessel;
    vhf *vdes;
    void *antenna;
    loop_timer *timer;
    loop_timer *slot_timer;
} sea;

static const settings_group CHANGEABLE = {
    "sea", (const char *const[]){"snr_db", "offset_hz", "clock_ppm", "preset", "neighbour",
                                 "navtex_neighbour", "seed", NULL}};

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
        if (vhf_add(self->vdes, message, answer))
            continue;
        const band *each = self->bands;
        while (each < self->bands + BAND_COUNT &&
               strcmp(each->channel->name, json_text(message->body, "channel")) != 0)
            each++;
        if (each == self->bands + BAND_COUNT)
            burst_done(self, answer, "the simulated sea has no such channel");
        else
            ether_add(each->air, json_int(message->body, "emit_at"), samples,
                      size / sizeof(float complex), json_double(message->body, "power_watts"),
                      answer);
    }
}

/* Lets the others who are at sea put their signals into a band's next block. */
static void let_others_transmit(sea *self, const band *each)
{
    if (each == &self->bands[NAVDAT_BAND] && config_flag(self->live, "sea.neighbour"))
        neighbour_transmit(self->other_station, each->air);
    if (each == &self->bands[FIRST_NAVTEX_BAND] && config_flag(self->live, "sea.navtex_neighbour"))
        navtex_neighbour_transmit(self->other_navtex, each->air, each->block_ns);
}

static void publish_block(sea *self, band *each)
{
    static float complex samples[ETHER_MAX_OUTPUT];
    let_others_transmit(self, each);
    envelope *block = envelope_create(
        simulated_block_type(each->channel).text,
        json_pack("{s:I, s:I, s:I}", "stream", (json_int_t)each->stream, "index",
                  (json_int_t)each->index++, "time", (json_int_t)ether_time(each->air)));
    int64_t time = ether_time(each->air);
    size_t count = ether_render(each->air, samples), size = count * sizeof samples[0];
    memcpy(envelope_attach(block, size), samples, size);
    bus_publish(self->owner->link, block);
    if (each == &self->bands[TELEX_BAND])
        ship_hear(self->vessel, time, samples, count);
    if (each == &self->bands[NAVDAT_BAND]) {
        bus_publish(self->owner->link, envelope_create(SIMULATED_PULSE, NULL));
        metrics_count("sea_blocks_total", 1);
    }
}

/* A block is made only once its time has passed, so nothing is heard before it is sent. */
static void keep_time(void *context)
{
    sea *self = context;
    int64_t now = clock_utc();
    for (band *each = self->bands; each < self->bands + BAND_COUNT; each++) {
        if (llabs(now - ether_time(each->air)) > LARGEST_LAG) {
            ether_jump(each->air, now - now % each->block_ns);
            each->stream = clock_steady();
        }
    }
    take_bursts(self);
    for (band *each = self->bands; each < self->bands + BAND_COUNT; each++)
        while (ether_time(each->air) + each->block_ns <= now)
            publish_block(self, each);
    loop_timer_set(self->timer, SHORT_BLOCK - now % SHORT_BLOCK);
}

static void keep_slots(void *context)
{
    sea *self = context;
    take_bursts(self);
    loop_timer_set(self->slot_timer, vhf_advance(self->vdes, clock_utc()));
}

static bool set_conditions(sea *self, const config *settings, sc_error *err)
{
    for (int i = 0; i < BAND_COUNT; i++)
        if (!ether_set_conditions(self->bands[i].air, settings, err))
            return false;
    return true;
}

static void open_band(sea *self, int index, const radio_channel *channel, int64_t block_ns)
{
    self->bands[index] = (band){
        channel, block_ns, .air = ether_create(channel->sample_rate, block_ns, burst_done, self)};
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
        json_object_size(changes) == (size_t)(json_object_get(changes, "neighbour") != NULL) +
                                         (json_object_get(changes, "navtex_neighbour") != NULL);
    if (!settings_apply(changed, self->owner->settings, CHANGEABLE, changes, err) ||
        (!same_channel && !set_conditions(self, changed, err))) {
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
                  .other_station = neighbour_create(),
                  .other_navtex = navtex_neighbour_create(),
                  .antenna = bus_bind(owner->link, ZMQ_ROUTER, SIMULATED_PEER, SIMULATED_ROLE, err),
                  .timer = loop_timer_create(owner->events, keep_time, self),
                  .slot_timer = loop_timer_create(owner->events, keep_slots, self)};
    open_band(self, NAVDAT_BAND, &NAVDAT_CHANNEL, LONG_BLOCK);
    open_band(self, TELEX_BAND, &TELEX_CHANNEL, SHORT_BLOCK);
    for (int i = 0; i < NAVTEX_CHANNEL_COUNT; i++)
        open_band(self, FIRST_NAVTEX_BAND + i, &NAVTEX_CHANNELS[i], LONG_BLOCK);
    if (!self->antenna || !set_conditions(self, self->live, err))
        return false;
    self->vessel = ship_create(owner->settings, self->bands[TELEX_BAND].air, err);
    if (!self->vessel)
        return false;
    commands_add(owner->server, SHIP_COMMANDS, self->vessel);
    commands_add(owner->server, COMMANDS, self);
    loop_watch_socket(owner->events, self->antenna, take_bursts, self);
    self->vdes = vhf_create(owner, burst_done, self);
    keep_time(self);
    keep_slots(self);
    return true;
}

static void stop(void *context)
{
    sea *self = context;
    for (int i = 0; i < BAND_COUNT; i++)
        ether_destroy(self->bands[i].air);
    neighbour_destroy(self->other_station);
    navtex_neighbour_destroy(self->other_navtex);
    ship_destroy(self->vessel);
    vhf_destroy(self->vdes);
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
