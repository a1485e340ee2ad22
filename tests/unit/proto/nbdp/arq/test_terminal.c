/* One terminal against a station that is played from a timetable, with a modulator of its own. */
#include "tests/unit/support/test.h"

#include <math.h>
#include <string.h>

#include "common/dsp/noise.h"
#include "common/util/mem.h"
#include "proto/nbdp/alphabet.h"
#include "proto/nbdp/arq/terminal.h"

#define CS1 "BYBYYBB"
#define CS2 "YBYBYBB"
#define CS3 "BYYBBYB"
#define RQ "YBBYYBB"
#define BETA "BBYYBBY"
#define ALPHA "BBBBYYY"
#define CALL_1 "YBYBBBY" RQ "YBBBYBY" /* X RQ Q, and K M RQ: 1234 */
#define CALL_2 "YBBBBYYBYYBBBY" RQ
#define ABC "BBBYYYBYBYYBBBBYBBBYY"

enum {
    STEP_MS = 20,
    MAX_BURSTS = 400
};

typedef struct {
    double start_ms;
    char tones[22];
} burst;

typedef struct {
    arq_terminal *terminal;
    noise *noise;
    int64_t now_ms;
    double offset_hz;
    burst heard[MAX_BURSTS], sent[MAX_BURSTS];
    int heard_count, sent_count, events;
    size_t printed;
} bench;

static void on_burst(void *context, int64_t start_ns, const float complex *samples, size_t count)
{
    bench *self = context;
    burst *sent = &self->sent[self->sent_count++];
    sent->start_ms = (double)start_ns / 1e6;
    for (size_t bit = 0; bit < count / 40; bit++) {
        float hz = cargf(samples[40 * bit + 21] * conjf(samples[40 * bit + 20])) * 2000 / M_PI;
        assert_near(fabsf(hz), 85, 0.1);
        sent->tones[bit] = hz > 0 ? 'B' : 'Y';
    }
}

static void on_event(void *context, const arq_event *event)
{
    bench *self = context;
    self->events++;
    self->printed += event->kind == ARQ_EVENT_TEXT ? strlen(event->text) : 0;
}

static bench *create(const char *selcall, int delay_ms, double offset_hz)
{
    bench *self = mem_alloc(1, sizeof *self);
    arq_options options = {.selcall = selcall,
                           .answer_delay_ms = delay_ms,
                           .on_burst = on_burst,
                           .on_event = on_event,
                           .context = self};
    self->terminal = arq_terminal_create(&options, NULL);
    self->noise = noise_create(7);
    self->offset_hz = offset_hz;
    return self;
}

static void destroy(bench *self)
{
    arq_terminal_destroy(self->terminal);
    noise_destroy(self->noise);
    free(self);
}

static void plan(bench *self, double start_ms, const char *tones)
{
    burst *heard = &self->heard[self->heard_count++];
    heard->start_ms = start_ms;
    memcpy(heard->tones, tones, strlen(tones));
}

/* At an Eb/N0 of 23 dB. The phase jumps between bits, as with two free oscillators. */
static void run_until(bench *self, double end_ms)
{
    for (; (double)self->now_ms < end_ms; self->now_ms += STEP_MS) {
        float complex samples[4 * STEP_MS] = {0};
        for (const burst *at = self->heard; at < self->heard + self->heard_count; at++) {
            for (int i = 0; fabs(self->now_ms - at->start_ms) < 250 && i < 4 * STEP_MS; i++) {
                double ms = (double)self->now_ms + i / 4.0, bit = (ms - at->start_ms) / 10;
                if (bit >= 0 && bit < (double)strlen(at->tones))
                    samples[i] = cexp(I * M_PI * ms / 500 *
                                      (self->offset_hz + (at->tones[(int)bit] == 'B' ? 85 : -85)));
            }
        }
        noise_add(self->noise, 0.2, samples, COUNT_OF(samples));
        arq_terminal_execute(self->terminal, self->now_ms * NS_PER_MS, samples, COUNT_OF(samples));
    }
}

static void assert_sent(const bench *self, int index, double start_ms, const char *tones)
{
    assert_string_equal(self->sent[index].tones, tones);
    assert_near(self->sent[index].start_ms, start_ms, 2);
}

TEST(the_slave_follows_a_masters_clock_with_a_constant_delay)
{
    for (int sign = -1; sign <= 1; sign += 2) {
        int delay = 50 + 30 * sign;
        double cycle = 450 * (1 + sign * 100e-6);
        bench *self = create("1234", delay, 50 * sign);
        for (int i = 0; i < 300; i++)
            plan(self, 123.4 + i * cycle, i == 0 ? CALL_1 : i == 1 ? CALL_2 : ABC);
        run_until(self, 300 * cycle);
        assert_int_equal(self->sent_count, 299);
        for (int i = 0; i < 299; i++)
            assert_sent(self, i, 123.4 + (i + 1) * cycle + 210 + delay, i % 2 ? CS2 : CS1);
        assert_int_equal(self->printed, 3 * 298);
        assert_near(arq_terminal_status(self->terminal).offset_hz, 50 * sign, 9);
        assert_near(arq_terminal_status(self->terminal).ebn0_db, 23, 2);
        destroy(self);
    }
}

TEST(the_master_finds_the_answer_anywhere_and_keeps_its_cycle_through_a_change_over)
{
    for (int delay = 10; delay <= 95; delay += 17) {
        bench *self = create("3220", 0, delay - 50);
        assert_true(arq_terminal_call(self->terminal, "1234", NULL));
        run_until(self, 1);
        double start = self->sent[0].start_ms;
        static const char *const ANSWERS[] = {"", CS1, CS1, CS3, (RQ RQ RQ), ABC};
        for (int i = 0; i < 6; i++)
            plan(self, start + 450 * i + 210 + delay, ANSWERS[i]);
        run_until(self, start + 450 * 6 + 100);
        assert_sent(self, 1, start + 450, CALL_2);
        assert_sent(self, 2, start + 450 * 2, CALL_1);
        assert_sent(self, 3, start + 450 * 3, BETA BETA BETA);
        assert_sent(self, 4, start + 450 * 4, BETA ALPHA BETA);
        assert_sent(self, 5, start + 450 * 5 + 140, CS2);
        assert_sent(self, 6, start + 450 * 6 + 140, CS1);
        assert_int_equal(self->printed, 3);
        destroy(self);
    }
}

TEST(lost_or_broken_samples_cost_only_their_cycles)
{
    bench *self = create("1234", 40, 0);
    for (int i = 0; i < 10; i++)
        plan(self, 450 * i, i == 0 ? CALL_1 : i == 1 ? CALL_2 : ABC);
    run_until(self, 1400);
    float complex broken[] = {NAN, INFINITY, 1e30f, 0};
    arq_terminal_execute(self->terminal, 1400 * NS_PER_MS, broken, COUNT_OF(broken));
    self->now_ms = 2200;
    run_until(self, 4400);
    assert_int_equal(self->printed, 3 * 6);
    assert_int_equal(arq_terminal_status(self->terminal).mutilated, 2);
    destroy(self);
}

TEST(noise_neither_calls_nor_answers)
{
    bench *self = create("3220", 0, 0);
    run_until(self, 120000);
    assert_int_equal(self->events + self->sent_count, 0);
    assert_true(arq_terminal_call(self->terminal, "1234", NULL));
    run_until(self, 180000);
    assert_int_equal(self->sent_count, 128);
    assert_int_equal(self->events, 1);
    assert_int_equal(arq_terminal_status(self->terminal).phase, ARQ_STANDBY);
    destroy(self);
}

TEST(delays_out_of_range_are_refused)
{
    sc_error err;
    assert_null(arq_terminal_create(&(arq_options){.selcall = "1234", .lead_ms = 81}, &err));
    assert_string_equal(err.field, "lead_ms");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_slave_follows_a_masters_clock_with_a_constant_delay),
        cmocka_unit_test(
            the_master_finds_the_answer_anywhere_and_keeps_its_cycle_through_a_change_over),
        cmocka_unit_test(lost_or_broken_samples_cost_only_their_cycles),
        cmocka_unit_test(noise_neither_calls_nor_answers),
        cmocka_unit_test(delays_out_of_range_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
