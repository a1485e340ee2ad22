/* navdat-tx: one site's controller and OFDM modulator (M.2010-1 Annex 2, 1.3). */
#include "common/radio/gate.h"
#include "common/radio/radio.h"
#include "common/service/settings.h"
#include "common/util/json.h"
#include "common/util/utc.h"
#include "proto/bus/messages.h"
#include "proto/bus/navdat_frame.h"
#include "proto/navdat/modulator.h"
#include "proto/station/channels.h"
#include "proto/station/station.h"
#include "services/navdat-tx/journal.h"

enum {
    MAX_WITH_RADIO = 128 /* more frames than the longest lead time holds */
};

typedef struct {
    service *owner;
    navdat_modulator *modulator;
    const radio_driver *driver;
    void *radio;
    radio_gate gate;
    loop_timer *status_timer;
    journal_frame with_radio[MAX_WITH_RADIO]; /* by instant */
    float complex samples[NAVDAT_FRAME_SAMPLES];
} site;

typedef struct {
    const char *obstacle; /* why the site cannot transmit, or NULL */
    double power_watts;
} readiness;

static const settings_group CHANGEABLE = {"transmitter",
                                          (const char *const[]){"enabled", "power_watts", NULL}};

static readiness check_readiness(const site *self)
{
    config *live = settings_load(self->owner->store, self->owner->settings);
    readiness found = {.power_watts = config_number(live, "transmitter.power_watts")};
    if (!db_check(self->owner->store, NULL))
        found.obstacle = "the site's settings cannot be read";
    else if (!config_flag(live, "transmitter.enabled"))
        found.obstacle = "the transmitter is switched off";
    else if (!self->driver->is_ready(self->radio))
        found.obstacle = "the radio does not answer";
    metrics_set("transmitter_enabled", config_flag(live, "transmitter.enabled"));
    metrics_set("transmitter_ready", !found.obstacle);
    metrics_set("transmitter_power_watts", found.power_watts);
    config_destroy(live);
    return found;
}

static journal_frame *slot_for(site *self, int64_t emit_at)
{
    return &self->with_radio[emit_at / NAVDAT_FRAME_NS % MAX_WITH_RADIO];
}

/* Hands a frame to the radio, or says why not. */
static const char *emit(site *self, const navdat_frame *frame, journal_frame entry)
{
    navdat_modulator_execute(self->modulator, frame, self->samples);
    const char *refusal =
        radio_gate_pass(&self->gate, entry.emit_at, entry.emit_at + NAVDAT_FRAME_NS, clock_utc());
    if (refusal)
        return refusal;
    *slot_for(self, entry.emit_at) = entry;
    radio_burst burst = {entry.emit_at, self->samples, NAVDAT_FRAME_SAMPLES, entry.power_watts};
    return self->driver->transmit(self->radio, &burst) ? NULL : "the radio did not take it";
}

static void take_frame(void *context, const envelope *message)
{
    site *self = context;
    navdat_frame frame;
    int64_t emit_at;
    sc_error err;
    if (!bus_navdat_frame_decode(message, &frame, &emit_at, &err)) {
        log_failure("frame.malformed", &err);
        return;
    }
    readiness now = check_readiness(self);
    journal_frame entry = {emit_at, frame.mode, now.power_watts};
    const char *problem = now.obstacle ? now.obstacle : emit(self, &frame, entry);
    if (problem)
        journal_record(self->owner, entry, problem);
}

static void take_outcome(void *context, int64_t emit_at, const char *problem)
{
    site *self = context;
    journal_frame entry = *slot_for(self, emit_at);
    entry.emit_at = emit_at;
    journal_record(self->owner, entry, problem);
}

static void publish_status(void *context)
{
    const site *self = context;
    const char *obstacle = check_readiness(self).obstacle;
    bus_publish(self->owner->link,
                envelope_create(BUS_SITE_STATUS,
                                json_pack("{s:s, s:b, s:s?}", "site",
                                          config_text(self->owner->settings, "transmitter.name"),
                                          "ready", !obstacle, "reason", obstacle)));
}

static bool get_site(void *context, request *asked, sc_error *err)
{
    (void)err;
    const site *self = context;
    config *live = settings_load(self->owner->store, self->owner->settings);
    const char *obstacle = check_readiness(self).obstacle;
    json_t *status = json_pack("{s:b, s:s?, s:s, s:o, s:o}", "ready", !obstacle, "reason", obstacle,
                               "radio", self->driver->name, "max_power_watts",
                               config_json(live, "transmitter.max_power_watts"), "last_emission_at",
                               json_time(journal_last_emission(self->owner->store)));
    envelope_set_body(asked->reply,
                      json_pack("{s:s, s:o, s:o}", "id", config_text(live, "transmitter.name"),
                                "settings", settings_json(live, CHANGEABLE), "status", status));
    config_destroy(live);
    return true;
}

static bool set_site(void *context, request *asked, sc_error *err)
{
    const site *self = context;
    loop_timer_set(self->status_timer, 0);
    return settings_command(self->owner->store, self->owner->settings, CHANGEABLE, asked, err) &&
           get_site(context, asked, err);
}

static bool start(service *owner, void *context, sc_error *err)
{
    static const command SITE_COMMANDS[] = {
        {BUS_SITE_GET, get_site, .writes = false}, {BUS_SITE_SET, set_site, .writes = true}, {0}};
    static const command LOG_COMMANDS[] = {{BUS_SITE_LOG, journal_list, .writes = false}, {0}};
    site *self = context;
    self->owner = owner;
    self->modulator = navdat_modulator_create();
    self->driver = radio_find(config_text(owner->settings, "transmitter.radio"), err);
    if (self->driver)
        self->radio =
            self->driver->open_transmitter(owner->link, &NAVDAT_CHANNEL, take_outcome, self, err);
    if (!self->radio)
        return false;
    commands_add(owner->server, SITE_COMMANDS, self);
    commands_add(owner->server, LOG_COMMANDS, owner);
    bus_subscribe(owner->link, STATION_MUX, BUS_NAVDAT_FRAME, take_frame, self);
    self->status_timer = loop_every(owner->events, NS_PER_S / 2, publish_status, self);
    loop_every(owner->events, NS_PER_HOUR, journal_prune, owner);
    return true;
}

static void stop(void *context)
{
    site *self = context;
    if (self->radio)
        self->driver->close_transmitter(self->radio);
    navdat_modulator_destroy(self->modulator);
}

int main(int argc, char **argv)
{
    const service_spec spec = {.name = STATION_NAVDAT_TX,
                               .summary = "Modulates NAVDAT frames and emits each at its instant",
                               .schema = &STATION_CONFIG,
                               .migrations = JOURNAL_MIGRATIONS,
                               .start = start,
                               .stop = stop};
    static site self;
    return service_main(argc, argv, &spec, &self);
}
