#include "services/nbdp/telex/line.h"

#include <pthread.h>

#include "common/dsp/occupancy.h"
#include "common/radio/gate.h"
#include "common/service/clock.h"
#include "common/service/side_loop.h"
#include "common/util/mem.h"
#include "proto/nbdp/arq/terminal.h"
#include "services/nbdp/telex/emission.h"

#define TICK (100 * NS_PER_MS)
/* The terminal's time stands still without samples, so its own counters cannot end the call. */
#define DEAF_AFTER (10 * NS_PER_S)

enum {
    FREE_REPORTS = 2 /* of half a second each */
};

struct line {
    side_loop *thread;
    radio_channel channel;
    const radio_driver *driver;
    void *transmitter;
    void *receiver;
    double power_watts;

    pthread_mutex_t lock; /* guards what follows */
    arq_terminal *terminal;
    emission broadcast;
    occupancy *listener;
    radio_gate gate;
    line_status status;
    int free_reports;
    int64_t heard_at; /* on the steady clock */
    bool muted;
    const char *abort_cause;
    json_t *news;
    bool news_ends_a_call;
};

/* ---- With the lock held ---- */

static void take_event(void *context, const arq_event *event)
{
    line *self = context;
    self->news_ends_a_call |= event->kind == ARQ_EVENT_ENDED || event->kind == ARQ_EVENT_FAILED;
    const char *text = event->text;
    if (event->kind == ARQ_EVENT_FAILED && self->abort_cause)
        text = self->abort_cause;
    else if (event->kind == ARQ_EVENT_FAILED && event->failure == ARQ_FAILURE_NO_ANSWER)
        text = "the ship did not answer"; /* to an operator, "the station" is this one */
    json_array_append_new(self->news,
                          json_pack("{s:I, s:i, s:s, s:I, s:b}", "time", (json_int_t)clock_utc(),
                                    "kind", (int)event->kind, "text", text, "acknowledged",
                                    (json_int_t)event->acknowledged, "sending", event->sending));
}

static void end_emission(line *self, const char *problem)
{
    emission_clear(&self->broadcast);
    char *cause = mem_printf("part of the emission did not go out: %s", problem ? problem : "");
    take_event(self, problem ? &(arq_event){.kind = ARQ_EVENT_FAILED, .text = cause}
                             : &(arq_event){.kind = ARQ_EVENT_ENDED, .text = ""});
    free(cause);
}

static void fall_silent(line *self, const char *cause)
{
    self->abort_cause = cause;
    if (emission_is_under_way(&self->broadcast))
        end_emission(self, cause);
    if (arq_terminal_status(self->terminal).phase != ARQ_STANDBY)
        arq_terminal_abort(self->terminal);
    self->abort_cause = NULL;
}

static bool is_idle(const line *self)
{
    return !json_array_size(self->news) && !emission_is_under_way(&self->broadcast) &&
           arq_terminal_status(self->terminal).phase == ARQ_STANDBY;
}

static bool check_idle(const line *self, sc_error *err)
{
    return is_idle(self) || error_set(err, ERROR_CONFLICT, NULL, "another call is under way");
}

/* Hands samples of unit amplitude to the radio, or says why not. */
static const char *transmit(line *self, radio_burst burst)
{
    float complex *scaled = mem_alloc(burst.count, sizeof *scaled);
    for (size_t i = 0; i < burst.count; i++)
        scaled[i] = (float)CHANNEL_NBDP_LEVEL * burst.samples[i];
    burst.samples = scaled;
    burst.power_watts = self->power_watts;
    int64_t end = burst.emit_at + (int64_t)burst.count * NS_PER_S / CHANNEL_NBDP_RATE;
    const char *problem = radio_gate_pass(&self->gate, burst.emit_at, end, clock_utc());
    if (!problem && !self->driver->transmit(self->transmitter, &burst))
        problem = "the radio did not take it";
    self->status.bursts_missed += problem != NULL;
    free(scaled);
    return problem;
}

static void take_burst(void *context, int64_t start_ns, const float complex *samples, size_t count)
{
    transmit(context, (radio_burst){.emit_at = start_ns, .samples = samples, .count = count});
}

static void take_reading(void *context, const occupancy_report *report)
{
    line *self = context;
    self->free_reports =
        report->busy ? 0 : self->free_reports + (self->free_reports < FREE_REPORTS);
}

/* ---- The line's thread ---- */

static void take_block(void *context, const radio_block *block)
{
    line *self = context;
    pthread_mutex_lock(&self->lock);
    bool deaf = self->muted || emission_is_under_way(&self->broadcast);
    float complex *silence = deaf ? mem_alloc(block->count, sizeof *silence) : NULL;
    arq_terminal_execute(self->terminal, block->time, deaf ? silence : block->samples,
                         block->count);
    free(silence);
    if (!block->continues) {
        occupancy_reset(self->listener);
        self->free_reports = 0;
    }
    occupancy_execute(self->listener, block->samples, block->count);
    self->heard_at = clock_steady();
    pthread_mutex_unlock(&self->lock);
}

static void take_outcome(void *context, int64_t emit_at, const char *problem)
{
    line *self = context;
    pthread_mutex_lock(&self->lock);
    self->status.bursts_sent += !problem;
    self->status.bursts_missed += problem != NULL;
    if (emission_owns(&self->broadcast, emit_at) && (problem || emission_report(&self->broadcast)))
        end_emission(self, problem);
    pthread_mutex_unlock(&self->lock);
}

static void tick(void *context)
{
    line *self = context;
    pthread_mutex_lock(&self->lock);
    for (radio_burst piece; emission_next(&self->broadcast, clock_utc(), &piece);) {
        const char *problem = transmit(self, piece);
        if (problem)
            end_emission(self, problem);
    }
    int64_t silent_for = clock_steady() - self->heard_at;
    self->status.radio_ready = silent_for < NS_PER_S && self->driver->is_ready(self->transmitter);
    if (silent_for > DEAF_AFTER)
        fall_silent(self, "the radio stopped giving samples");
    pthread_mutex_unlock(&self->lock);
}

/* ---- The service's thread ---- */

static bool open_terminal(line *self, const config *settings, sc_error *err)
{
    const char *selcall = config_text(settings, "telex.selcall");
    arq_options options = {.mmsi = config_text(settings, "telex.mmsi"),
                           .selcall = *selcall ? selcall : NULL,
                           .answerback = config_text(settings, "telex.answer_back"),
                           .on_burst = take_burst,
                           .on_event = take_event,
                           .context = self};
    /* The detector is told of twice the real rate, which halves its slices to suit a signal 250 Hz
     * wide: it really watches 500 Hz, and reports twice a second. */
    occupancy_settings band = {.sample_rate = 2 * CHANNEL_NBDP_RATE,
                               .bandwidth_hz = 1000,
                               .interval_s = 0.25,
                               .threshold_db =
                                   config_number(settings, "monitor.busy_threshold_db")};
    self->terminal = arq_terminal_create(&options, err);
    self->listener = self->terminal ? occupancy_create(&band, take_reading, self, err) : NULL;
    return self->listener != NULL;
}

static bool open_radio(line *self, const config *settings, sc_error *err)
{
    self->channel = TELEX_CHANNEL;
    self->channel.centre_hz = 1000 * config_number(settings, "telex.frequency_khz");
    self->power_watts = config_number(settings, "telex.power_watts");
    self->driver = radio_find(config_text(settings, "transmitter.radio"), err);
    if (!self->driver)
        return false;
    bus *link = side_loop_bus(self->thread);
    self->transmitter =
        self->driver->open_transmitter(link, &self->channel, take_outcome, self, err);
    if (self->transmitter)
        self->receiver = self->driver->open_receiver(link, &self->channel, take_block, self, err);
    return self->receiver != NULL;
}

line *line_open(const config *settings, sc_error *err)
{
    line *self = mem_alloc(1, sizeof *self);
    pthread_mutex_init(&self->lock, NULL);
    self->thread = side_loop_create();
    self->news = json_array();
    self->muted = true;
    loop_every(bus_loop(side_loop_bus(self->thread)), TICK, tick, self);
    if (open_terminal(self, settings, err) && open_radio(self, settings, err) &&
        side_loop_start(self->thread, err))
        return self;
    line_close(self);
    return NULL;
}

void line_halt(line *self)
{
    side_loop_halt(self->thread);
}

void line_close(line *self)
{
    if (!self)
        return;
    line_halt(self);
    if (self->receiver)
        self->driver->close_receiver(self->receiver);
    if (self->transmitter)
        self->driver->close_transmitter(self->transmitter);
    side_loop_destroy(self->thread);
    arq_terminal_destroy(self->terminal);
    occupancy_destroy(self->listener);
    emission_clear(&self->broadcast);
    json_decref(self->news);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

line_status line_look(line *self)
{
    pthread_mutex_lock(&self->lock);
    line_status status = self->status;
    status.channel_free = self->free_reports >= FREE_REPORTS;
    status.idle = is_idle(self);
    pthread_mutex_unlock(&self->lock);
    return status;
}

void line_take_news(line *self, json_t *news)
{
    pthread_mutex_lock(&self->lock);
    json_array_extend(news, self->news);
    json_array_clear(self->news);
    self->news_ends_a_call = false;
    pthread_mutex_unlock(&self->lock);
}

bool line_call(line *self, const char *ship, sc_error *err)
{
    pthread_mutex_lock(&self->lock);
    bool ok = check_idle(self, err) && arq_terminal_call(self->terminal, ship, err);
    pthread_mutex_unlock(&self->lock);
    return ok;
}

bool line_emit(line *self, const char *ship, const char *text, sc_error *err)
{
    nbdp_identity called;
    if (ship && !nbdp_identity_parse(ship, &called, err))
        return false;
    pthread_mutex_lock(&self->lock);
    bool ok = check_idle(self, err);
    int64_t now = clock_utc(), busy_until = self->gate.busy_until;
    if (ok) /* an emission that was just aborted may have left a piece with the radio */
        emission_begin(&self->broadcast, ship ? &called : NULL, text,
                       busy_until > now && busy_until < now + 2 * NS_PER_S ? now + NS_PER_S : now);
    pthread_mutex_unlock(&self->lock);
    return ok;
}

bool line_give(line *self, line_order order, const char *text)
{
    static bool (*const GIVE[])(arq_terminal *, sc_error *) = {
        [LINE_OVER] = arq_terminal_hand_over,
        [LINE_BREAK_IN] = arq_terminal_break_in,
        [LINE_WHO_ARE_YOU] = arq_terminal_ask_answerback,
        [LINE_END] = arq_terminal_end,
    };
    pthread_mutex_lock(&self->lock);
    bool ok = !self->news_ends_a_call &&
              (order == LINE_TEXT ? arq_terminal_send(self->terminal, text, NULL)
                                  : GIVE[order](self->terminal, NULL));
    pthread_mutex_unlock(&self->lock);
    return ok;
}

void line_abort(line *self, const char *cause)
{
    pthread_mutex_lock(&self->lock);
    if (!self->news_ends_a_call)
        fall_silent(self, cause);
    pthread_mutex_unlock(&self->lock);
}

void line_mute(line *self, const char *cause)
{
    pthread_mutex_lock(&self->lock);
    self->muted = cause != NULL;
    if (cause)
        fall_silent(self, cause);
    pthread_mutex_unlock(&self->lock);
}
