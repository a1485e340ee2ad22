#include "services/monitor/navdat_watch.h"

#include "common/dsp/occupancy.h"
#include "common/radio/radio.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/bus/messages.h"
#include "proto/navdat/receiver.h"
#include "proto/station/channels.h"
#include "services/monitor/inbox.h"
#include "services/monitor/key_feed.h"
#include "services/monitor/quality.h"
#include "services/monitor/scope.h"
#include "services/monitor/waiting.h"

#define SILENT_AFTER (2 * NS_PER_S)

struct navdat_watch {
    service *owner;
    const radio_driver *driver;
    void *radio;
    navdat_ship_receiver *receiver;
    occupancy *detector;
    signal_scope *scope;
    quality history;
    key_feed keys;
    const inbox_hearing *resumed; /* while files that waited for keys are being judged */
    /* The latest block, which ties sample numbers to the clock: */
    int64_t block_sample;
    int64_t block_time;
    int64_t samples_taken;
    occupancy_report channel;
    int64_t channel_at; /* when that report ends; 0 before the first */
};

static int64_t time_of(const navdat_watch *self, int64_t sample)
{
    return self->block_time + (sample - self->block_sample) * NS_PER_S / NAVDAT_SAMPLE_RATE;
}

static void take_frame(void *context, const navdat_reception *frame)
{
    navdat_watch *self = context;
    scope_take_frame(self->scope, frame, time_of(self, frame->start_sample));
    quality_add(&self->history, frame, time_of(self, frame->start_sample));
}

static inbox_hearing latest_hearing(const navdat_watch *self)
{
    const quality *history = &self->history;
    return (inbox_hearing){history->ends_at, history->latest.snr_db, history->latest.mer_db};
}

static void take_file(void *context, const navdat_delivery *file)
{
    const navdat_watch *self = context;
    inbox_hearing hearing = self->resumed ? *self->resumed : latest_hearing(self);
    inbox_take(self->owner, file, &hearing);
}

static bool wait_for_keys(void *context, const navdat_whole_file *file, const uint8_t *bytes)
{
    navdat_watch *self = context;
    inbox_hearing hearing = latest_hearing(self);
    int64_t number = waiting_add(self->owner->store, file, bytes, &hearing);
    if (number) {
        key_feed_refresh(&self->keys, number);
        log_info("file.waits_for_keys", "{s:I}", "transmitter_id",
                 (json_int_t)file->transmitter_id);
    }
    return number != 0;
}

static void take_keys(void *context, int64_t last_waiting)
{
    navdat_watch *self = context;
    inbox_hearing hearing;
    self->resumed = &hearing;
    waiting_resume(self->owner->store, last_waiting, navdat_ship_receiver_assembler(self->receiver),
                   &hearing);
    self->resumed = NULL;
}

static void take_occupancy(void *context, const occupancy_report *report)
{
    navdat_watch *self = context;
    self->channel = *report;
    metrics_set("channel_busy", report->busy);
    self->channel_at = time_of(self, report->first_sample + report->sample_count);
    bus_publish(self->owner->link,
                envelope_create(BUS_CHANNEL_READING,
                                json_pack("{s:I, s:I, s:b}", "from",
                                          (json_int_t)time_of(self, report->first_sample), "to",
                                          (json_int_t)self->channel_at, "busy", report->busy)));
}

static void take_block(void *context, const radio_block *block)
{
    navdat_watch *self = context;
    if (!block->continues && self->samples_taken) {
        navdat_ship_receiver_flush(self->receiver, self->block_time);
        navdat_ship_receiver_reset(self->receiver);
        occupancy_reset(self->detector);
        self->samples_taken = 0;
        metrics_count("radio_breaks_total", 1);
        log_warning("radio.samples_lost", "{}");
    }
    self->block_sample = self->samples_taken;
    self->block_time = block->time;
    self->samples_taken += (int64_t)block->count;
    scope_take_samples(self->scope, block->samples, block->count, block->time);
    occupancy_execute(self->detector, block->samples, block->count);
    navdat_ship_receiver_execute(self->receiver, block->samples, block->count, block->time);
    quality_settle(&self->history, block->time);
}

static void list_incomplete(void *context, const navdat_incomplete *file)
{
    json_array_append_new(
        context,
        json_pack("{s:I, s:s?, s:I, s:o}", "transmitter_id", (json_int_t)file->transmitter_id,
                  "name", file->header ? file->header->name : NULL, "groups_held",
                  (json_int_t)file->groups_held, "groups_needed",
                  file->groups_needed ? json_integer(file->groups_needed) : json_null()));
}

static json_t *totals_view(const navdat_assembler *assembler)
{
    navdat_counters counted = navdat_assembler_counters(assembler);
    json_t *totals =
        json_pack("{s:I, s:I, s:I}", "packets", (json_int_t)counted.packets, "bad_packets",
                  (json_int_t)counted.bad_packets, "repeats", (json_int_t)counted.repeats);
    for (int outcome = 0; outcome < NAVDAT_OUTCOME_COUNT; outcome++)
        json_object_set_new(totals, navdat_outcome_name(outcome),
                            json_integer((json_int_t)counted.files[outcome]));
    return totals;
}

static bool get_watch(void *context, request *asked, sc_error *err)
{
    (void)err;
    const navdat_watch *self = context;
    const navdat_assembler *assembler = navdat_ship_receiver_assembler(self->receiver);
    bool listening = llabs(asked->now - self->channel_at) < SILENT_AFTER;
    json_t *channel =
        !listening
            ? json_null()
            : json_pack("{s:o, s:b, s:o, s:o}", "time", json_time(self->channel_at), "busy",
                        self->channel.busy, "level_db", json_rounded(self->channel.level_db, 1),
                        "noise_db", json_rounded(self->channel.floor_db, 1));
    json_t *incomplete = json_array();
    navdat_assembler_incomplete(assembler, list_incomplete, incomplete);
    return envelope_set_body(
        asked->reply, json_pack("{s:b, s:o, s:O?, s:o, s:o}", "listening", listening, "channel",
                                channel, "last_reading", self->history.last_reading, "totals",
                                totals_view(assembler), "incomplete", incomplete));
}

static bool open_parts(navdat_watch *self, sc_error *err)
{
    const config *settings = self->owner->settings;
    navdat_assembler_options options = {.keys = &self->keys.ring, .put_off = wait_for_keys};
    if (!msi_ship_parse(config_text(settings, "monitor.mmsi"),
                        config_text(settings, "monitor.groups"),
                        config_text(settings, "monitor.position"), &options.ship, err))
        return false;
    self->receiver = navdat_ship_receiver_create(
        &options, (navdat_ship_receiver_handlers){take_frame, take_file, self});
    occupancy_settings band = OCCUPANCY_DEFAULTS;
    band.threshold_db = config_number(settings, "monitor.busy_threshold_db");
    self->detector = occupancy_create(&band, take_occupancy, self, err);
    if (self->detector)
        self->driver = radio_find(config_text(settings, "monitor.radio"), err);
    if (self->driver)
        self->radio =
            self->driver->open_receiver(self->owner->link, &NAVDAT_CHANNEL, take_block, self, err);
    return self->radio != NULL;
}

navdat_watch *navdat_watch_create(service *owner, sc_error *err)
{
    static const command COMMANDS[] = {{BUS_MONITOR_GET, get_watch, .writes = false}, {0}};
    static const command OF_SCOPE[] = {{BUS_MONITOR_SIGNAL, scope_get, .writes = false}, {0}};
    navdat_watch *self = mem_alloc(1, sizeof *self);
    self->owner = owner;
    self->scope = scope_create();
    self->history.store = owner->store;
    self->keys = (key_feed){
        .owner = owner, .mark = waiting_last(owner->store), .fresh = take_keys, .context = self};
    if (!open_parts(self, err)) {
        navdat_watch_destroy(self);
        return NULL;
    }
    key_feed_start(&self->keys);
    commands_add(owner->server, COMMANDS, self);
    commands_add(owner->server, OF_SCOPE, self->scope);
    return self;
}

void navdat_watch_destroy(navdat_watch *self)
{
    if (!self)
        return;
    quality_settle(&self->history, INT64_MAX);
    json_decref(self->history.last_reading);
    if (self->radio)
        self->driver->close_receiver(self->radio);
    scope_destroy(self->scope);
    occupancy_destroy(self->detector);
    navdat_ship_receiver_destroy(self->receiver);
    key_feed_close(&self->keys);
    free(self);
}
