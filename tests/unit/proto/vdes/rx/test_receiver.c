/* Streams put together by hand, with a pulse that owes nothing to the transmitter's. */
#include <math.h>
#include <string.h>

#include "common/dsp/noise.h"
#include "common/dsp/phasor.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "common/util/text.h"
#include "proto/vdes/burst.h"
#include "proto/vdes/coder.h"
#include "proto/vdes/receiver.h"
#include "tests/unit/proto/vdes/vectors.h"
#include "tests/unit/support/test.h"

enum {
    STEP = VDES_RECEIVER_OVERSAMPLING,
    REACH = 12 * STEP,
    CAPACITY = 60000,
    MAX_HEARD = 8,
};

/* A burst to send. Its ramp-up starts at `start`, though the ramps themselves are left out. */
typedef struct {
    int link;
    double start, level_db, offset_hz;
    size_t symbols; /* 0 is all */
} burst;

static struct {
    float complex samples[CAPACITY];
    size_t count;
    vdes_reception heard[MAX_HEARD];
    uint8_t payloads[MAX_HEARD][VDES_MAX_PAYLOAD_BYTES];
    size_t heard_count;
} air;

static void clear_air(void)
{
    memset(&air, 0, sizeof air);
}

/* The pulse from its spectrum, which is flat and then falls as a quarter of a cosine. */
static double pulse(double time, double roll_off)
{
    double sum = 0, edge = (1 - roll_off) / 2, width = (1 + roll_off) / 2 / 400;
    for (int i = 0; i < 400; i++) {
        double f = (i + 0.5) * width;
        sum += cos(M_PI / 2 * fmax(0, f - edge) / roll_off) * cos(2 * M_PI * f * time);
    }
    return 2 * sum * width;
}

/* Returns where the next slot would start. */
static double add_symbols(burst sent, const float complex *symbols)
{
    const vdes_link *link = vdes_link_find(sent.link, NULL);
    double rate = vdes_receiver_sample_rate(link->channel->kind), taps[2 * REACH];
    double first = sent.start + (link->channel->ramp_symbols + 0.5) * STEP;
    float complex weights[2 * REACH];
    for (int i = 0; i < 2 * REACH; i++) {
        taps[i] = pulse((i - REACH - (first - floor(first))) / STEP, link->channel->roll_off);
        weights[i] =
            taps[i] * pow(10, sent.level_db / 20) * phasor_of_turns(sent.offset_hz * i / rate);
    }
    for (size_t n = 0; n < (sent.symbols ? sent.symbols : vdes_link_symbols(link)); n++) {
        long at = (long)floor(first) + (long)n * STEP - REACH;
        float complex turned = symbols[n] * phasor_of_turns(0.3 + sent.offset_hz * at / rate);
        assert_true(at + 2 * REACH <= CAPACITY);
        for (int i = at < 0 ? (int)-at : 0; i < 2 * REACH; i++)
            air.samples[at + i] += turned * weights[i];
        air.count = (size_t)fmax((double)air.count, (double)at + 2 * REACH);
    }
    return sent.start + link->slots * rate * 60 / 2250;
}

/* A burst's payload follows from its link and start. */
static void fill_payload(burst sent, uint8_t *payload)
{
    rng_fill(&(rng){sent.link + 64 * (uint64_t)fabs(sent.start)}, payload, VDES_MAX_PAYLOAD_BYTES);
}

static void fill_symbols(burst sent, float complex *symbols)
{
    const vdes_link *link = vdes_link_find(sent.link, NULL);
    uint8_t payload[VDES_MAX_PAYLOAD_BYTES], bits[VDES_MAX_CHANNEL_BITS];
    fill_payload(sent, payload);
    vdes_coder *coder = vdes_coder_create(link);
    assert_true(vdes_coder_encode(coder, payload, vdes_link_payload_bytes(link), bits, NULL));
    vdes_coder_destroy(coder);
    vdes_burst_symbols(link, bits, symbols);
}

static double add_burst(burst sent)
{
    float complex symbols[VDES_MAX_SYMBOLS];
    fill_symbols(sent, symbols);
    return add_symbols(sent, symbols);
}

/* Noise that gives a burst of level 0 dB this Es/N0. */
static void add_noise(double snr_db)
{
    noise *source = noise_create(1);
    noise_add(source, STEP * pow(10, -snr_db / 10), air.samples, air.count);
    noise_destroy(source);
}

static void on_burst(void *context __attribute__((unused)), const vdes_reception *reception)
{
    assert_true(air.heard_count < MAX_HEARD);
    memcpy(air.payloads[air.heard_count], reception->payload, reception->size);
    air.heard[air.heard_count++] = *reception;
}

static vdes_receiver *make_receiver(int link, float full_scale)
{
    air.heard_count = 0;
    return vdes_receiver_create(
        &(vdes_receiver_settings){.channel = vdes_link_find(link, NULL)->channel->kind,
                                  .full_scale = full_scale,
                                  .on_burst = on_burst});
}

static vdes_receiver_counters finish(vdes_receiver *receiver)
{
    vdes_receiver_flush(receiver);
    vdes_receiver_counters counted = vdes_receiver_count(receiver);
    vdes_receiver_destroy(receiver);
    assert_int_equal(counted.good, air.heard_count);
    assert_int_equal(counted.detected,
                     counted.good + counted.bad_crc + counted.unknown_link + counted.cut_short);
    return counted;
}

/* Receives the air on that link's channel. */
static vdes_receiver_counters receive(int link)
{
    vdes_receiver *receiver = make_receiver(link, 1);
    vdes_receiver_execute(receiver, air.samples, air.count);
    return finish(receiver);
}

static void assert_heard(size_t index, burst sent)
{
    uint8_t payload[VDES_MAX_PAYLOAD_BYTES];
    fill_payload(sent, payload);
    assert_true(index < air.heard_count);
    const vdes_reception *heard = &air.heard[index];
    assert_int_equal(heard->link->id, sent.link);
    assert_int_equal(heard->size, vdes_link_payload_bytes(heard->link));
    assert_memory_equal(air.payloads[index], payload, heard->size);
    assert_near(heard->start_sample, sent.start, 0.4);
    assert_near(heard->offset_hz, sent.offset_hz, 3);
    assert_near(heard->level_db, sent.level_db, 0.7);
}

static float complex vector_symbol(char code)
{
    if (code < 'a')
        return phasor_of_turns((code - '0') / 8.0);
    int column = (code - 'a') / 4, row = (code - 'a') % 4;
    return (2 * column - 3 + (2 * row - 3) * I) / sqrt(10);
}

TEST(the_known_answer_vectors_decode)
{
    for (size_t v = 0; v < COUNT_OF(VECTORS); v++) {
        float complex symbols[VDES_MAX_SYMBOLS];
        for (size_t n = 0; VECTORS[v].symbols[n]; n++)
            symbols[n] = vector_symbol(VECTORS[v].symbols[n]);
        clear_air();
        add_symbols((burst){.link = VECTORS[v].link, .start = 333.37, .offset_hz = -480}, symbols);
        assert_int_equal(receive(VECTORS[v].link).detected, 1);
        char hex[2 * VDES_MAX_PAYLOAD_BYTES + 1];
        text_hex(air.payloads[0], air.heard[0].size, hex);
        assert_string_equal(hex, VECTORS[v].payload);
        assert_between(air.heard[0].sinr_db, 42, 99);
    }
}

TEST(any_level_and_either_limit_of_offset_decode)
{
    for (int level_db = -200; level_db <= 200; level_db += 80) {
        burst sent = {5, 100.5, level_db, level_db % 160 == 40 ? 500 : -500, 0};
        clear_air();
        add_burst(sent);
        add_noise(20 - level_db);
        assert_int_equal(receive(5).detected, 1);
        assert_heard(0, sent);
        assert_near(air.heard[0].sinr_db, 20, 1);
        assert_int_equal(air.heard[0].cqi, lround(40 + 4 * air.heard[0].sinr_db));
    }
}

TEST(a_stream_may_begin_at_the_first_symbol_and_end_at_the_last)
{
    burst sent = {.link = 11, .start = -8.5 * STEP};
    clear_air();
    add_burst(sent);
    air.count = 479 * STEP + 1;
    assert_int_equal(receive(11).detected, 1);
    assert_heard(0, sent);
}

/* Each is late by all of the guard time, so that it runs right up to the next. */
TEST(adjacent_bursts_40_db_apart_decode_in_either_order)
{
    static const struct {
        int link;
        double snr_db;
    } CASES[] = {{5, 6.5}, {7, 6}, {11, 3.1}, {17, 2.6}, {19, 11.6}};
    for (size_t c = 0; c < COUNT_OF(CASES); c++) {
        size_t guard = vdes_link_guard_symbols(vdes_link_find(CASES[c].link, NULL));
        burst sent[3];
        double start = 50.25;
        clear_air();
        for (size_t i = 0; i < 3; i++) {
            sent[i] = (burst){CASES[c].link, start, i == 1 ? 40 : 0, i == 1 ? 500 : -500, 0};
            start = add_burst(sent[i]) - (double)guard * STEP;
        }
        add_noise(CASES[c].snr_db);
        assert_int_equal(receive(CASES[c].link).detected, 3);
        for (size_t i = 0; i < 3; i++) {
            assert_heard(i, sent[i]);
            assert_near(air.heard[i].sinr_db, CASES[c].snr_db + sent[i].level_db, i == 1 ? 4 : 1);
        }
    }
}

TEST(sixteen_qam_may_be_scaled_unlike_its_preamble)
{
    burst sent = {.link = 19, .start = 10};
    float complex symbols[VDES_MAX_SYMBOLS];
    fill_symbols(sent, symbols);
    for (size_t n = 0; n < VDES_HEADER_SYMBOLS; n++)
        symbols[n] *= 0.75f;
    clear_air();
    add_symbols(sent, symbols);
    add_noise(11);
    receive(19);
    assert_heard(0, sent);
    assert_near(air.heard[0].sinr_db, 11, 0.5);
}

TEST(a_preamble_that_promises_three_slots_hides_nothing_within_them)
{
    burst real = {.link = 5, .start = 60 * STEP, .level_db = -20};
    clear_air();
    add_burst((burst){.link = 7, .symbols = VDES_HEADER_SYMBOLS});
    add_burst(real);
    air.count = 4000;
    add_noise(30);
    assert_int_equal(receive(5).bad_crc, 1);
    assert_heard(0, real);
}

TEST(a_strong_burst_is_taken_from_the_middle_of_a_weak_one)
{
    burst strong = {.link = 5, .start = 1000.6, .level_db = 15, .offset_hz = 200};
    clear_air();
    add_burst((burst){.link = 3});
    add_burst(strong);
    assert_int_equal(receive(5).bad_crc, 1);
    assert_heard(0, strong);
    assert_near(air.heard[0].sinr_db, 15, 1);
}

TEST(a_flood_of_preambles_is_counted_and_costs_no_burst_in_the_next_slot)
{
    float complex symbols[VDES_MAX_SYMBOLS];
    burst false_one = {.link = 11, .symbols = VDES_HEADER_SYMBOLS};
    fill_symbols(false_one, symbols);
    clear_air();
    for (int i = 0; i < 200; i++, false_one.start += 50 * STEP)
        add_symbols(false_one, symbols);
    burst real = {.link = 11, .start = false_one.start + 512 * STEP};
    add_burst(real);
    add_noise(20);
    assert_int_equal(receive(11).bad_crc, 200);
    assert_heard(0, real);
}

/* The link ID is a blend that leans to link 6. */
TEST(a_link_id_that_reads_better_as_another_is_still_tried)
{
    burst sent = {.link = 5, .start = 20};
    float complex symbols[VDES_MAX_SYMBOLS], other[VDES_LINK_ID_SYMBOLS];
    fill_symbols(sent, symbols);
    vdes_burst_link_id(6, other);
    for (size_t n = 0; n < VDES_LINK_ID_SYMBOLS; n++)
        symbols[VDES_SYNC_SYMBOLS + n] =
            0.485f * symbols[VDES_SYNC_SYMBOLS + n] + 0.515f * other[n];
    clear_air();
    add_symbols(sent, symbols);
    assert_int_equal(receive(5).detected, 1);
    assert_heard(0, sent);
}

TEST(every_link_id_of_no_link_on_the_channel_is_counted_and_skipped)
{
    for (int id = 0; id < VDES_LINK_IDS; id++) {
        if (id >= 1 && id <= 7 && id != 4) /* link 4 has another sync word */
            continue;
        float complex symbols[VDES_MAX_SYMBOLS];
        fill_symbols((burst){.link = 5}, symbols);
        vdes_burst_link_id(id, symbols + VDES_SYNC_SYMBOLS);
        clear_air();
        burst next = {.link = 5, .start = add_symbols((burst){.link = 5}, symbols)};
        add_burst(next);
        add_noise(15);
        vdes_receiver_counters counted = receive(5);
        assert_int_equal(counted.unknown_link, 1);
        assert_int_equal(counted.detected, 2);
        assert_heard(0, next);
    }
}

TEST(non_finite_samples_are_counted_and_cost_at_most_their_own_burst)
{
    static const float BAD[] = {NAN, INFINITY, -INFINITY, 3e38f};
    burst first = {.link = 11}, last = {.link = 11, .start = 4096};
    clear_air();
    add_burst((burst){.link = 11, .start = add_burst(first)});
    add_burst(last);
    add_noise(15);
    for (size_t i = 0; i < 40; i++)
        air.samples[100 + 45 * i] = BAD[i % 4];
    for (size_t i = 0; i < 1750; i++)
        air.samples[2340 + i] = BAD[i % 4] * I;
    vdes_receiver_counters counted = receive(11);
    assert_int_equal(counted.non_finite_samples, 1790);
    assert_int_equal(counted.bad_crc, 1);
    assert_heard(0, first);
    assert_heard(1, last);
}

TEST(clipped_samples_are_counted_and_cost_no_later_burst)
{
    clear_air();
    burst next = {
        .link = 13, .start = add_burst((burst){.link = 13, .level_db = 30}), .level_db = -20};
    add_burst(next);
    size_t clipped = 0;
    for (size_t n = 0; n < air.count; n++) {
        float i = crealf(air.samples[n]), q = cimagf(air.samples[n]);
        clipped += fabsf(i) >= 1 || fabsf(q) >= 1;
        air.samples[n] = fmaxf(-1, fminf(1, i)) + fmaxf(-1, fminf(1, q)) * I;
    }
    vdes_receiver_counters counted = receive(13);
    assert_in_range(clipped, 1800, 2100);
    assert_int_equal(counted.clipped_samples, clipped);
    assert_int_equal(counted.bad_crc, 1);
    assert_heard(0, next);
}

TEST(a_crash_within_a_burst_is_erased)
{
    burst sent = {.link = 11};
    clear_air();
    add_burst(sent);
    add_noise(8);
    noise *source = noise_create(2);
    noise_add(source, 1e4, air.samples + 1000, 60);
    noise_destroy(source);
    receive(11);
    assert_heard(0, sent);
}

TEST(a_burst_cut_by_the_end_is_counted_and_the_next_stream_starts_afresh)
{
    burst sent = {.link = 7, .start = 77.7};
    clear_air();
    add_burst(sent);
    vdes_receiver *receiver = make_receiver(7, 0);
    vdes_receiver_flush(receiver);
    vdes_receiver_execute(receiver, air.samples, 1000);
    vdes_receiver_flush(receiver);
    vdes_receiver_execute(receiver, air.samples, air.count);
    vdes_receiver_counters counted = finish(receiver);
    assert_int_equal(counted.cut_short, 1);
    assert_int_equal(counted.detected, 2);
    assert_int_equal(counted.clipped_samples, 0);
    assert_heard(0, sent);
}

TEST(a_burst_is_reported_within_20_symbols_of_its_last)
{
    clear_air();
    add_burst((burst){.link = 5});
    vdes_receiver *receiver = make_receiver(5, 0);
    vdes_receiver_execute(receiver, air.samples, (4 + 240 + 20) * STEP);
    assert_int_equal(air.heard_count, 1);
    finish(receiver);
}

TEST(the_size_of_blocks_changes_nothing)
{
    clear_air();
    double start = 9000.1;
    for (int link = 1; link <= 7; link++)
        start = add_burst((burst){.link = link, .start = start, .offset_hz = 60 * link}) + 500.3;
    add_noise(14);
    assert_int_equal(receive(1).good, 7);
    vdes_reception whole[MAX_HEARD];
    memcpy(whole, air.heard, sizeof whole);
    for (uint32_t most = 1; most < 20000; most *= 11) {
        rng random = {most};
        vdes_receiver *receiver = make_receiver(1, 0);
        for (size_t at = 0, size; at < air.count; at += size) {
            size = (size_t)fmin(rng_below(&random, most + 1), (double)(air.count - at));
            vdes_receiver_execute(receiver, air.samples + at, size);
        }
        assert_int_equal(finish(receiver).good, 7);
        for (size_t i = 0; i < 7; i++)
            assert_true(air.heard[i].start_sample == whole[i].start_sample &&
                        air.heard[i].sinr_db == whole[i].sinr_db);
    }
}

TEST(random_bytes_tones_and_silence_give_nothing_and_cost_no_later_burst)
{
    clear_air();
    rng_fill(&(rng){3}, air.samples, 20000 * sizeof *air.samples);
    for (size_t n = 20000; n < 40000; n++)
        air.samples[n] = phasor_of_turns(1e-5 * ((double)n - 30000) * ((double)n - 30000));
    burst sent = {.link = 14, .start = 50000};
    add_burst(sent);
    assert_int_equal(receive(14).good, 1);
    assert_heard(0, sent);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_known_answer_vectors_decode),
        cmocka_unit_test(any_level_and_either_limit_of_offset_decode),
        cmocka_unit_test(a_stream_may_begin_at_the_first_symbol_and_end_at_the_last),
        cmocka_unit_test(adjacent_bursts_40_db_apart_decode_in_either_order),
        cmocka_unit_test(sixteen_qam_may_be_scaled_unlike_its_preamble),
        cmocka_unit_test(a_preamble_that_promises_three_slots_hides_nothing_within_them),
        cmocka_unit_test(a_strong_burst_is_taken_from_the_middle_of_a_weak_one),
        cmocka_unit_test(a_flood_of_preambles_is_counted_and_costs_no_burst_in_the_next_slot),
        cmocka_unit_test(a_link_id_that_reads_better_as_another_is_still_tried),
        cmocka_unit_test(every_link_id_of_no_link_on_the_channel_is_counted_and_skipped),
        cmocka_unit_test(non_finite_samples_are_counted_and_cost_at_most_their_own_burst),
        cmocka_unit_test(clipped_samples_are_counted_and_cost_no_later_burst),
        cmocka_unit_test(a_crash_within_a_burst_is_erased),
        cmocka_unit_test(a_burst_cut_by_the_end_is_counted_and_the_next_stream_starts_afresh),
        cmocka_unit_test(a_burst_is_reported_within_20_symbols_of_its_last),
        cmocka_unit_test(the_size_of_blocks_changes_nothing),
        cmocka_unit_test(random_bytes_tones_and_silence_give_nothing_and_cost_no_later_burst),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
