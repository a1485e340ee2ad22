#include "services/monitor/navtex_watch.h"

#include <stdio.h>

#include "common/util/mem.h"
#include "proto/bus/messages.h"
#include "services/monitor/navtex_busy.h"
#include "services/monitor/navtex_log.h"

#define SAMPLE_NS (NS_PER_S / CHANNEL_NBDP_RATE)

typedef struct {
    service *owner;
    const char *bearer;
    void *radio;
    nbdp_receiver *receiver;
    navtex_framer framer;
    navtex_busy *detector;
    /* The latest block, which ties sample numbers to the clock: */
    int64_t block_sample;
    int64_t block_time;
    int64_t samples_taken;
} listener;

struct navtex_watch {
    const radio_driver *driver;
    listener listeners[NAVTEX_CHANNEL_COUNT];
};

typedef struct {
    char text[96];
} metric_name;

static metric_name metric(const listener *self, const char *name)
{
    metric_name labelled;
    snprintf(labelled.text, sizeof labelled.text, "navtex_%s{bearer=\"%s\"}", name, self->bearer);
    return labelled;
}

static int64_t time_of(const listener *self, int64_t sample)
{
    return self->block_time + (sample - self->block_sample) * SAMPLE_NS;
}

static void take_message(void *context, const navtex_received *message)
{
    const listener *self = context;
    log_info("navtex.heard", "{s:s, s:s, s:b, s:I}", "bearer", self->bearer, "header",
             message->header, "complete", message->complete, "lost_characters",
             (json_int_t)message->lost);
    sc_error err;
    if (!navtex_log_add(self->owner->store, self->bearer, message,
                        time_of(self, message->first_sample), time_of(self, message->last_sample),
                        &err))
        log_failure("navtex.not_stored", &err);
    metrics_count(metric(self, "messages_heard_total").text, 1);
    metrics_count(metric(self, "messages_incomplete_total").text, !message->complete);
    metrics_count(metric(self, "characters_lost_total").text, (double)message->lost);
    metrics_set(metric(self, "ebn0_db").text, message->ebn0_db);
}

static void take_character(void *context, const nbdp_character *heard)
{
    navtex_framer_take(&((listener *)context)->framer, heard);
}

static void take_reading(void *context, int64_t first_sample, bool busy)
{
    const listener *self = context;
    metrics_set(metric(self, "channel_busy").text, busy);
    bus_publish(
        self->owner->link,
        envelope_create(BUS_NAVTEX_READING,
                        json_pack("{s:s, s:I, s:I, s:b}", "bearer", self->bearer, "from",
                                  (json_int_t)time_of(self, first_sample), "to",
                                  (json_int_t)time_of(self, first_sample + NAVTEX_BUSY_INTERVAL),
                                  "busy", busy)));
}

static void end_stream(listener *self)
{
    nbdp_receiver_flush(self->receiver);
    navtex_framer_flush(&self->framer);
    navtex_busy_reset(self->detector);
    self->samples_taken = 0;
}

static void take_block(void *context, const radio_block *block)
{
    listener *self = context;
    if (!block->continues && self->samples_taken) {
        end_stream(self);
        metrics_count(metric(self, "radio_breaks_total").text, 1);
        log_warning("navtex.samples_lost", "{s:s}", "bearer", self->bearer);
    }
    self->block_sample = self->samples_taken;
    self->block_time = block->time;
    self->samples_taken += (int64_t)block->count;
    navtex_busy_execute(self->detector, block->samples, block->count);
    nbdp_receiver_execute(self->receiver, block->samples, block->count);
    navtex_framer_advance(&self->framer, self->samples_taken);
}

static bool open_listener(listener *self, service *owner, const radio_driver *driver,
                          const radio_channel *channel, sc_error *err)
{
    const nbdp_receiver_options options = {.sample_rate = channel->sample_rate,
                                           .search_hz = NAVTEX_SEARCH_HZ};
    *self = (listener){
        .owner = owner,
        .bearer = channel->name,
        .receiver = nbdp_receiver_create(&options, take_character, self, err),
        .framer = {.sample_rate = channel->sample_rate, .handler = take_message, .context = self},
        .detector = navtex_busy_create(take_reading, self)};
    static const char *const COUNTERS[] = {"messages_heard_total", "messages_incomplete_total",
                                           "characters_lost_total", "radio_breaks_total"};
    for (size_t i = 0; i < COUNT_OF(COUNTERS); i++)
        metrics_count(metric(self, COUNTERS[i]).text, 0);
    if (self->receiver)
        self->radio = driver->open_receiver(owner->link, channel, take_block, self, err);
    return self->radio != NULL;
}

navtex_watch *navtex_watch_create(service *owner, sc_error *err)
{
    static const command COMMANDS[] = {{BUS_MONITOR_NAVTEX, navtex_log_list, .writes = false}, {0}};
    const radio_driver *driver = radio_find(config_text(owner->settings, "monitor.radio"), err);
    if (!driver || !navtex_log_open(owner->store, err))
        return NULL;
    navtex_watch *self = mem_alloc(1, sizeof *self);
    self->driver = driver;
    for (int i = 0; i < NAVTEX_CHANNEL_COUNT; i++) {
        if (!open_listener(&self->listeners[i], owner, driver, &NAVTEX_CHANNELS[i], err)) {
            navtex_watch_destroy(self);
            return NULL;
        }
    }
    commands_add(owner->server, COMMANDS, owner->store);
    return self;
}

void navtex_watch_destroy(navtex_watch *self)
{
    if (!self)
        return;
    for (listener *each = self->listeners; each < self->listeners + NAVTEX_CHANNEL_COUNT; each++) {
        if (each->radio) {
            end_stream(each);
            self->driver->close_receiver(each->radio);
        }
        nbdp_receiver_destroy(each->receiver);
        navtex_busy_destroy(each->detector);
    }
    free(self);
}
