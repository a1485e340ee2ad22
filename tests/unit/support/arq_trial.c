#include "tests/unit/support/arq_trial.h"

#include <math.h>

#include "common/dsp/channel.h"
#include "common/dsp/noise.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/nbdp/arq/machine.h"
#include "proto/nbdp/arq/terminal.h"

#define SAMPLE_NS (NS_PER_MS / 4)
#define EPOCH_NS INT64_C(1790000000000000000)

enum {
    STEP = 80, /* samples */
    BIT = 40,
    PATH = 32,
    AIR = 4096,
    MAX_TEXT = 120,
    MAX_SECONDS = 900,
};

static const char *const MMSI[2] = {"002320001", "364775427"};
static const char *const SELCALL[2] = {"3220", "54321"};
static const char *const ANSWERBACK[2] = {"3220 COAST", "54321 SHIP X"};

typedef struct call call;

typedef struct {
    call *call;
    int index; /* 0 is the master */
    arq_machine *machine;
    arq_terminal *terminal;
    char text[MAX_TEXT + 1];
    buffer received;
    size_t acknowledged, break_in_at;
    bool opened, closed, failed, asks, answered, wrong, rephased;
    /* What it sends, as the other hears it and as it does itself. */
    float complex air[AIR], own[AIR];
    channel *path;
    double ppm;
} station;

struct call {
    const arq_trial *trial;
    rng random;
    station stations[2];
    noise *noise;
    double now, outage_start, outage_delay;
    unsigned outage_senders;
    int64_t sample;
    float level;
    int late_bursts;
    bool seven;
};

static void give(station *self, arq_command command)
{
    if (self->machine)
        arq_machine_command(self->machine, command, NULL);
    else if (command == ARQ_COMMAND_WRU)
        arq_terminal_ask_answerback(self->terminal, NULL);
    else if (command == ARQ_COMMAND_OVER)
        arq_terminal_hand_over(self->terminal, NULL);
    else
        arq_terminal_end(self->terminal, NULL);
}

static void open_call(station *self)
{
    self->opened = true;
    if (self->asks)
        give(self, ARQ_COMMAND_WRU);
    if (self->machine)
        arq_machine_send(self->machine, self->text, NULL);
    else
        arq_terminal_send(self->terminal, self->text, NULL);
}

static void take_text(station *self, const char *text)
{
    buffer_append(&self->received, text, strlen(text));
    if (self->received.size < self->break_in_at)
        return;
    self->break_in_at = SIZE_MAX;
    if (self->machine)
        arq_machine_break_in(self->machine, NULL);
    else
        arq_terminal_break_in(self->terminal, NULL);
}

/* A station whose text is through ends the call if it has all the other's, or else hands over. */
static void carry_on(station *self, const arq_event *event)
{
    const station *other = &self->call->stations[!self->index];
    if (event->sending && self->acknowledged == strlen(self->text))
        give(self, other->acknowledged == strlen(other->text) ? ARQ_COMMAND_END : ARQ_COMMAND_OVER);
}

static void on_event(void *context, const arq_event *event)
{
    station *self = context;
    call *both = self->call;
    if (self->closed) { /* a master that rephases too late makes a new call, with no text */
        self->wrong |= event->kind == ARQ_EVENT_TEXT;
        return;
    }
    self->acknowledged = event->acknowledged;
    self->rephased |= event->kind == ARQ_EVENT_REPHASED;
    self->failed = event->kind == ARQ_EVENT_FAILED;
    self->closed = self->failed || event->kind == ARQ_EVENT_ENDED;
    if (event->kind == ARQ_EVENT_INCOMING)
        open_call(self);
    if (event->kind == ARQ_EVENT_TEXT)
        take_text(self, event->text);
    if (event->kind == ARQ_EVENT_ACKNOWLEDGED || event->kind == ARQ_EVENT_DIRECTION)
        carry_on(self, event);
    if (event->kind == ARQ_EVENT_ANSWERBACK) {
        self->wrong |= self->answered || strcmp(event->text, ANSWERBACK[!self->index]) != 0;
        self->answered = true;
    }
    if (event->kind == ARQ_EVENT_CONNECTED) {
        const char *other = both->seven ? MMSI[!self->index] : self->index ? "" : SELCALL[1];
        self->wrong |= strcmp(event->text, other) != 0;
        if (self->index == 0)
            both->outage_start = both->now + both->outage_delay;
    }
}

static bool in_outage(const call *self, int sender)
{
    return self->outage_senders >> sender & 1 && self->now >= self->outage_start &&
           self->now < self->outage_start + self->trial->outage_s;
}

static bool chance(call *self, double share)
{
    return rng_uniform(&self->random) < share;
}

static void run_blocks(call *self)
{
    arq_burst burst = {0};
    for (int turn = 0; self->now < MAX_SECONDS; turn++, self->now += 0.225) {
        station *at = &self->stations[turn % 2];
        arq_hearing hearing = arq_machine_hearing(at->machine);
        /* Of a block, one who listens for a control signal hears the part that is in its place. */
        if (burst.count == ARQ_BLOCK &&
            (hearing == ARQ_HEAR_CONTROL || hearing == ARQ_HEAR_CHANGE ||
             hearing == ARQ_HEAR_FIRST_ANSWER))
            burst = arq_control(burst.signals[at->index ? 2 : 0]);
        if (in_outage(self, !at->index) || chance(self, self->trial->mutilated) ||
            (hearing == ARQ_HEAR_BLOCK && burst.count == 1))
            burst = (arq_burst){0};
        burst = arq_machine_step(at->machine, burst);
        arq_machine_report(at->machine, on_event, at);
        if (self->stations[0].closed && (self->stations[1].closed || !self->stations[1].opened))
            return;
    }
}

/* Loses the burst, turns one bit over, silences a stretch, or buries a stretch in noise. */
static void mutilate(call *self, float complex *samples, size_t count)
{
    size_t first = BIT * rng_below(&self->random, (uint32_t)(count / BIT));
    size_t length = BIT * (1 + rng_below(&self->random, (uint32_t)((count - first) / BIT)));
    uint32_t how = rng_below(&self->random, 4);
    if (how == 0)
        memset(samples, 0, count * sizeof *samples);
    for (size_t i = first; how == 1 && i < first + BIT; i++)
        samples[i] = conjf(samples[i]);
    if (how >= 2)
        memset(samples + first, 0, length * sizeof *samples);
    if (how == 3)
        noise_add(self->noise, 10, samples + first, length);
}

static void on_burst(void *context, int64_t start_ns, const float complex *samples, size_t count)
{
    station *self = context;
    call *both = self->call;
    int64_t start = (start_ns - EPOCH_NS) / SAMPLE_NS;
    if (start < both->sample + STEP + 4 * both->trial->late_ms) {
        both->late_bursts++;
        return;
    }
    float complex sent[ARQ_MAX_BURST_SAMPLES];
    memcpy(sent, samples, count * sizeof *samples);
    if (chance(both, both->trial->mutilated))
        mutilate(both, sent, count);
    /* The clocks drift apart as if the path grew longer one way and shorter the other, for as
     * long as there is path left: over two minutes. */
    int64_t delay = PATH + llround(fmax(-PATH, fmin(PATH, (double)start * self->ppm * 1e-6)));
    for (size_t i = 0; i < count; i++) {
        self->own[(size_t)(start + i) % AIR] = 100 * samples[i];
        self->air[(size_t)(start + delay + i) % AIR] = sent[i];
    }
}

static void hear(call *self, station *at)
{
    station *from = &self->stations[!at->index];
    bool out = in_outage(self, from->index);
    float complex samples[STEP];
    for (int i = 0; i < STEP; i++) {
        float complex *air = &from->air[(self->sample + i) % AIR];
        samples[i] = out ? 0 : *air;
        *air = 0;
    }
    channel_execute(from->path, samples, STEP, samples);
    double noise_db = (out ? self->trial->outage_noise_db : 0) - self->trial->ebn0_db;
    noise_add(self->noise, BIT * pow(10, noise_db / 10), samples, STEP);
    for (int i = 0; i < STEP; i++) {
        float complex *own = &at->own[(self->sample + i) % AIR];
        samples[i] = (samples[i] + *own) * self->level;
        *own = 0;
    }
    arq_terminal_execute(at->terminal, EPOCH_NS + self->sample * SAMPLE_NS, samples, STEP);
}

static void run_modem(call *self)
{
    station *master = &self->stations[0], *slave = &self->stations[1];
    while (self->now < MAX_SECONDS && !(master->closed && (slave->closed || !slave->opened))) {
        hear(self, master);
        hear(self, slave);
        self->sample += STEP;
        self->now = (double)self->sample / ARQ_SAMPLE_RATE;
    }
}

static void make_text(call *self, char *text)
{
    static const char ALPHABET[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ   \n0123456789-?:().,'=/+";
    size_t length = MAX_TEXT / 2 + rng_below(&self->random, MAX_TEXT / 2);
    for (size_t i = 0; i < length; i++)
        do
            text[i] = ALPHABET[rng_below(&self->random, sizeof ALPHABET - 1)];
        while (i && text[i - 1] == '+' && text[i] == '?');
}

static void make_station(call *self, int index)
{
    station *at = &self->stations[index];
    rng *random = &self->random;
    at->call = self;
    at->index = index;
    at->asks = chance(self, 0.3);
    at->break_in_at = chance(self, 0.3) ? 1 + rng_below(random, MAX_TEXT / 3) : SIZE_MAX;
    make_text(self, at->text);
    if (!self->trial->modem) {
        arq_machine_options options = {MMSI[index], SELCALL[index], ANSWERBACK[index], false};
        at->machine = arq_machine_create(&options, NULL);
        return;
    }
    arq_options options = {.mmsi = MMSI[index],
                           .selcall = SELCALL[index],
                           .answerback = ANSWERBACK[index],
                           .answer_delay_ms = self->trial->late_ms ? 0 : 30 + rng_below(random, 51),
                           .on_burst = on_burst,
                           .on_event = on_event,
                           .context = at};
    at->terminal = arq_terminal_create(&options, NULL);
    at->ppm = index ? -self->stations[0].ppm : 120 * rng_uniform(random) - 60;
    channel_settings path = {.sample_rate = ARQ_SAMPLE_RATE,
                             .seed = rng_next(random),
                             .offset_hz = 100 * rng_uniform(random) - 50};
    channel_preset(&path, self->trial->preset ? self->trial->preset : "awgn", 1, NULL);
    at->path = channel_create(&path, NULL);
}

/* Whether what arrived starts what was sent, and is no shorter than what was acknowledged. A call
 * that fails in the middle of an answer-back gives that much of it as text. */
static bool is_sound(const station *from, const station *to)
{
    const char *got = buffer_text(&to->received);
    size_t same = 0;
    while (got[same] && got[same] == from->text[same])
        same++;
    if (from->wrong || same < from->acknowledged)
        return false;
    const char *rest = strrchr(got, '\n');
    return !got[same] || (to->failed && to->asks && !to->answered && rest && rest <= got + same &&
                          strstr(ANSWERBACK[from->index], rest + 1) == ANSWERBACK[from->index]);
}

static bool is_complete(const station *at)
{
    return at->closed && !at->failed && at->acknowledged == strlen(at->text) &&
           at->answered == at->asks;
}

static void judge(const call *self, arq_tally *tally)
{
    const station *master = &self->stations[0], *slave = &self->stations[1];
    bool sound = is_sound(master, slave) && is_sound(slave, master);
    if (sound && is_complete(master) && is_complete(slave))
        tally->completed++;
    else if (sound && (master->failed || is_complete(master)) &&
             (slave->failed || !slave->opened || is_complete(slave)))
        tally->failed++;
    else
        tally->wrong++;
    arq_status status = master->machine ? arq_machine_status(master->machine)
                                        : arq_terminal_status(master->terminal);
    tally->calls++;
    tally->rephased += master->rephased;
    tally->late_bursts += self->late_bursts;
    tally->characters += (long)(master->received.size + slave->received.size);
    tally->cycles += status.cycles;
    tally->mutilated_cycles += status.mutilated;
    tally->seconds += self->now;
}

static void run_call(const arq_trial *trial, uint64_t seed, arq_tally *tally)
{
    call *self = mem_alloc(1, sizeof *self);
    self->trial = trial;
    self->random = (rng){seed * 1000003};
    self->noise = noise_create(seed);
    self->seven = chance(self, 0.75);
    self->outage_start = INFINITY;
    self->outage_delay = 25 * rng_uniform(&self->random);
    self->outage_senders = trial->one_way ? 1 + rng_below(&self->random, 3) : 3;
    self->level = powf(10, 6 * (float)rng_uniform(&self->random) - 4);
    make_station(self, 0);
    make_station(self, 1);
    station *master = &self->stations[0];
    const char *called = self->seven ? MMSI[1] : SELCALL[1];
    if (trial->modem)
        arq_terminal_call(master->terminal, called, NULL);
    else
        arq_machine_call(master->machine, called, NULL);
    open_call(master);
    (trial->modem ? run_modem : run_blocks)(self);
    judge(self, tally);
    for (int i = 0; i < 2; i++) {
        arq_machine_destroy(self->stations[i].machine);
        arq_terminal_destroy(self->stations[i].terminal);
        channel_destroy(self->stations[i].path);
        buffer_free(&self->stations[i].received);
    }
    noise_destroy(self->noise);
    free(self);
}

arq_tally arq_trial_run(const arq_trial *trial, uint64_t first, int calls)
{
    arq_tally tally = {0};
    for (int i = 0; i < calls; i++)
        run_call(trial, first + (uint64_t)i, &tally);
    return tally;
}
