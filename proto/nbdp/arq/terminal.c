/* Keeps the 450 ms cycle (M.625-4 Annex 1, 3.2), between the modem and the machine.
 *
 * Whatever its length, the master's burst ends at the same point of each cycle and the slave's
 * starts at the same point. So each station has one `mark` to follow in what it hears: a slave the
 * end of the master's burst, and a master the start of the slave's. */
#include "proto/nbdp/arq/terminal.h"

#include <math.h>

#include "common/util/mem.h"
#include "proto/nbdp/arq/demodulator.h"
#include "proto/nbdp/arq/machine.h"
#include "proto/nbdp/fsk.h"

#define SAMPLE_NS (NS_PER_MS / ARQ_SAMPLES_PER_MS)
#define TRACKING_GAIN 0.25

enum {
    MIN_DELAY_MS = 20,
    DEFAULT_LEAD_MS = 70,
    TRACKING_MS = 2,   /* either side of the mark */
    TURNAROUND_MS = 4, /* after the master's burst, before an answer is looked for */
    /* Past these, the clock has been set: the samples are taken to follow on. */
    MAX_GAP_SAMPLES = 120 * ARQ_SAMPLE_RATE,
    MAX_OVERLAP_SAMPLES = ARQ_SAMPLE_RATE,
};

struct arq_terminal {
    arq_options options;
    arq_machine *machine;
    arq_demodulator *demodulator;

    int64_t origin_ns; /* the time of sample 0 */
    int64_t samples;
    float complex partial[ARQ_SAMPLES_PER_MS];

    /* In the demodulator's milliseconds. */
    int64_t own_end;    /* of the latest burst, sent or passed over */
    int64_t idle_cycle; /* when the machine next counts a cycle, while it has none to keep to */
    double mark;
    double tuning;
    bool block_follows; /* ARQ_HEAR_EITHER has turned out to be a block */
};

static bool check_delay(int *value, int usual, const char *field, sc_error *err)
{
    *value = *value ? *value : usual;
    return (*value >= MIN_DELAY_MS && *value <= ARQ_MAX_DELAY_MS) ||
           error_set(err, ERROR_INVALID, field, "%s must be from %d to %d", field, MIN_DELAY_MS,
                     ARQ_MAX_DELAY_MS);
}

arq_terminal *arq_terminal_create(const arq_options *options, sc_error *err)
{
    arq_options checked = *options;
    if (!check_delay(&checked.answer_delay_ms, ARQ_MAX_DELAY_MS, "answer_delay_ms", err) ||
        !check_delay(&checked.lead_ms, DEFAULT_LEAD_MS, "lead_ms", err))
        return NULL;
    arq_machine_options station = {options->mmsi, options->selcall, options->answerback,
                                   options->no_rephasing};
    arq_machine *machine = arq_machine_create(&station, err);
    if (!machine)
        return NULL;
    arq_terminal *self = mem_alloc(1, sizeof *self);
    self->options = checked;
    self->machine = machine;
    self->demodulator = arq_demodulator_create();
    self->tuning = (ARQ_TUNINGS - 1) / 2.0;
    return self;
}

void arq_terminal_destroy(arq_terminal *self)
{
    if (!self)
        return;
    arq_machine_destroy(self->machine);
    free(self->demodulator);
    free(self);
}

static void report(arq_terminal *self)
{
    arq_machine_report(self->machine, self->options.on_event, self->options.context);
}

static void transmit(arq_terminal *self, arq_burst burst, double start)
{
    int64_t now = arq_demodulator_now(self->demodulator);
    self->own_end = llround(start) + burst.count * ARQ_SIGNAL_MS;
    self->idle_cycle = now + ARQ_CYCLE_MS;
    if (!burst.count || start <= (double)now || !self->options.on_burst)
        return;
    uint8_t bits[ARQ_BLOCK * NBDP_SIGNAL_BITS];
    float complex samples[ARQ_MAX_BURST_SAMPLES];
    nbdp_modulator modulator = {.sample_rate = ARQ_SAMPLE_RATE};
    nbdp_signals_to_bits(burst.signals, burst.count, bits);
    size_t count =
        nbdp_modulator_execute(&modulator, bits, burst.count * NBDP_SIGNAL_BITS, samples);
    arq_demodulator_exclude(self->demodulator, llround(start), self->own_end);
    self->options.on_burst(self->options.context,
                           self->origin_ns + llround(start * ARQ_SAMPLES_PER_MS) * SAMPLE_NS,
                           samples, count);
}

/* Sends the next burst in its place, and moves on a cycle. */
static void answer(arq_terminal *self, arq_burst burst)
{
    if (arq_machine_status(self->machine).master)
        transmit(self, burst, (double)(self->own_end + ARQ_CYCLE_MS - burst.count * ARQ_SIGNAL_MS));
    else
        transmit(self, burst, self->mark + self->options.answer_delay_ms);
    self->mark += ARQ_CYCLE_MS;
    self->block_follows = false;
    report(self);
}

static void start_call(arq_terminal *self, int64_t now)
{
    /* The margin is for the rest of the samples in hand. */
    int64_t start = now + self->options.lead_ms + MIN_DELAY_MS;
    if (start < self->own_end + MIN_DELAY_MS)
        start = self->own_end + MIN_DELAY_MS;
    transmit(self, arq_machine_step(self->machine, (arq_burst){0}), (double)start);
}

static void listen_for_call(arq_terminal *self, int64_t now)
{
    arq_fix fix;
    arq_burst heard[ARQ_CALL_BLOCKS], reply = {0};
    if (arq_demodulator_spot(self->demodulator, &fix, heard))
        reply = arq_machine_offer_call(self->machine, heard);
    if (reply.count) {
        self->mark = (double)fix.end;
        self->tuning = fix.tuning;
        arq_demodulator_exclude(self->demodulator, fix.end - ARQ_BLOCK_MS, fix.end);
        answer(self, reply);
    } else if (now >= self->idle_cycle) {
        self->idle_cycle = now + ARQ_CYCLE_MS;
        arq_machine_step(self->machine, (arq_burst){0});
        report(self);
    }
}

/* When a master must decide, if its next burst may be a block. */
static int64_t deadline(const arq_terminal *self)
{
    return self->own_end + ARQ_CYCLE_MS - ARQ_BLOCK_MS - self->options.lead_ms - 1;
}

static void listen_for_first_answer(arq_terminal *self, int64_t now)
{
    if (now < deadline(self))
        return;
    arq_fix earliest = {self->own_end + TURNAROUND_MS + ARQ_SIGNAL_MS, 0};
    arq_fix fix =
        arq_demodulator_search(self->demodulator, 1, earliest, (arq_fix){now, ARQ_TUNINGS});
    arq_burst heard = arq_demodulator_read(self->demodulator, 1, fix);
    if (heard.count) {
        self->mark = (double)(fix.end - ARQ_SIGNAL_MS);
        self->tuning = fix.tuning;
        arq_demodulator_exclude(self->demodulator, fix.end - ARQ_SIGNAL_MS, fix.end);
    }
    answer(self, arq_machine_step(self->machine, heard));
}

/* 3.2.5 and 3.2.6. Only a burst that is believed moves the timing and the tuning. */
static arq_burst read_tracking(arq_terminal *self, int signals, double end)
{
    int64_t centre = llround(end);
    int tuning = (int)lround(self->tuning);
    arq_fix fix = arq_demodulator_search(self->demodulator, signals,
                                         (arq_fix){centre - TRACKING_MS, tuning - 1},
                                         (arq_fix){centre + TRACKING_MS, tuning + 1});
    arq_burst heard = arq_demodulator_read(self->demodulator, signals, fix);
    arq_demodulator_exclude(self->demodulator, centre - signals * ARQ_SIGNAL_MS, centre);
    if (heard.count) {
        self->mark += TRACKING_GAIN * ((double)fix.end - end);
        self->tuning += TRACKING_GAIN * (fix.tuning - self->tuning);
    }
    return heard;
}

static void listen_in_cycle(arq_terminal *self, int64_t now, arq_hearing hearing)
{
    int signals = hearing == ARQ_HEAR_BLOCK || self->block_follows ? ARQ_BLOCK : 1;
    bool master = arq_machine_status(self->machine).master;
    double end = self->mark + (master ? signals * ARQ_SIGNAL_MS : 0);
    if (now < llround(end) + TRACKING_MS)
        return;
    if (hearing == ARQ_HEAR_CHANGE || hearing == ARQ_HEAR_EITHER) {
        int64_t start = llround(self->mark) - (master ? 0 : ARQ_BLOCK_MS);
        arq_demodulator_exclude(self->demodulator, start, start + ARQ_BLOCK_MS);
    }
    arq_burst heard = read_tracking(self, signals, end);
    if (hearing == ARQ_HEAR_EITHER && arq_burst_equal(heard, arq_control(NBDP_RQ)))
        self->block_follows = true;
    else
        answer(self, arq_machine_step(self->machine, heard));
}

static void take_sample(arq_terminal *self, float complex sample)
{
    self->partial[self->samples++ % ARQ_SAMPLES_PER_MS] = sample;
    if (self->samples % ARQ_SAMPLES_PER_MS)
        return;
    arq_demodulator_execute(self->demodulator, self->partial);
    int64_t now = arq_demodulator_now(self->demodulator);
    arq_hearing hearing = arq_machine_hearing(self->machine);
    if (hearing == ARQ_HEAR_CALL)
        listen_for_call(self, now);
    else if (hearing == ARQ_HEAR_NOTHING)
        start_call(self, now);
    else if (hearing == ARQ_HEAR_FIRST_ANSWER)
        listen_for_first_answer(self, now);
    else
        listen_in_cycle(self, now, hearing);
}

void arq_terminal_execute(arq_terminal *self, int64_t start_ns, const float complex *samples,
                          size_t count)
{
    int64_t gap = llround((double)(start_ns - self->origin_ns) / SAMPLE_NS) - self->samples;
    if (!self->samples || gap < -MAX_OVERLAP_SAMPLES || gap > MAX_GAP_SAMPLES) {
        gap = self->samples && gap > 0 ? MAX_GAP_SAMPLES : 0;
        self->origin_ns = start_ns - (self->samples + gap) * SAMPLE_NS;
    }
    for (; gap > 0; gap--)
        take_sample(self, 0);
    for (size_t i = (size_t)-gap; i < count; i++)
        take_sample(self, samples[i]);
}

bool arq_terminal_call(arq_terminal *self, const char *identity, sc_error *err)
{
    return arq_machine_call(self->machine, identity, err);
}

bool arq_terminal_send(arq_terminal *self, const char *text, sc_error *err)
{
    return arq_machine_send(self->machine, text, err);
}

bool arq_terminal_hand_over(arq_terminal *self, sc_error *err)
{
    return arq_machine_command(self->machine, ARQ_COMMAND_OVER, err);
}

bool arq_terminal_break_in(arq_terminal *self, sc_error *err)
{
    return arq_machine_break_in(self->machine, err);
}

bool arq_terminal_ask_answerback(arq_terminal *self, sc_error *err)
{
    return arq_machine_command(self->machine, ARQ_COMMAND_WRU, err);
}

bool arq_terminal_end(arq_terminal *self, sc_error *err)
{
    return arq_machine_command(self->machine, ARQ_COMMAND_END, err);
}

void arq_terminal_abort(arq_terminal *self)
{
    arq_machine_abort(self->machine);
    self->block_follows = false;
    report(self);
}

arq_status arq_terminal_status(const arq_terminal *self)
{
    arq_status status = arq_machine_status(self->machine);
    status.offset_hz = arq_tuning_hz(self->tuning);
    status.ebn0_db = arq_demodulator_ebn0_db(self->demodulator);
    return status;
}
