/* Hours of the NAVTEX service in simulated time, read back from the bits that it issues. */
#include <stdio.h>
#include <string.h>

#include "common/service/alarm.h"
#include "common/service/outbox.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/station/station.h"
#include "services/mux/navtex/sender.h"
#include "services/mux/navtex/serials.h"
#include "tests/unit/support/test.h"

#define DAY (20000 * NS_PER_DAY)
#define AT(hours, minutes) (DAY + (hours)*NS_PER_HOUR + (minutes)*NS_PER_MINUTE)
#define LEAD (500 * NS_PER_MS)

typedef struct {
    db *store;
    navtex_plan plan;
    navtex_sender sender;
    int64_t time; /* of the next frame */
    bool busy;
    int lose; /* this many frames */
    int lose_every, frames;
    bool deaf, unreported;
    buffer printed;
    int64_t first_keyed, last_keyed;
    /* A printer that reads the first copy of each character: */
    size_t bit;
    uint8_t signal;
    nbdp_case shift;
} rig;

static void start_sender(rig *self)
{
    sender_close(&self->sender);
    self->last_keyed = 0;
    assert_true(book_open(self->store, NULL));
    self->sender = (navtex_sender){.store = self->store, .state = "idle", .site_ready = true};
}

static rig *open_rig(int64_t time)
{
    rig *self = mem_alloc(1, sizeof *self);
    config *settings = config_create(&STATION_CONFIG);
    assert_true(config_set(settings, "navtex.letter", "b", NULL));
    assert_true(config_set(settings, "navtex.retries", "0", NULL));
    *self = (rig){db_open(":memory:", NULL), navtex_plan_read(settings, 0), .time = time};
    config_destroy(settings);
    assert_true(outbox_open(self->store, NULL) && alarm_open(self->store, NULL));
    start_sender(self);
    return self;
}

static void close_rig(rig *self)
{
    sc_error err = {0};
    db_check(self->store, &err);
    assert_string_equal(err.text, "");
    sender_close(&self->sender);
    buffer_free(&self->printed);
    db_close(self->store);
    free(self);
}

static void print_frame(rig *self, const navtex_frame *frame)
{
    if (frame->emit_at != self->last_keyed)
        self->bit = 0;
    for (size_t i = 0; i < frame->count; i++, self->bit++) {
        self->signal = (uint8_t)(self->signal >> 1 | frame->bits[i] << 6);
        char character = self->bit % 14 == 6 ? nbdp_decode_signal(self->signal, &self->shift) : 0;
        if (character)
            buffer_append(&self->printed, &character, 1);
    }
    self->first_keyed = self->first_keyed ? self->first_keyed : frame->emit_at;
    self->last_keyed = frame->emit_at + (int64_t)frame->count * NBDP_BIT_NS;
}

/* Runs to `until`, and returns what was printed meanwhile. */
static const char *run(rig *self, int64_t until)
{
    buffer_free(&self->printed);
    self->first_keyed = 0;
    for (; self->time < until; self->time += NAVTEX_FRAME_NS) {
        int64_t now = self->time - LEAD;
        self->sender.site_heard_at = now;
        self->sender.reading_to = self->deaf ? self->sender.reading_to : now;
        self->sender.reading_from = now - 200 * NS_PER_MS;
        self->sender.reading_busy = self->busy;
        navtex_frame frame;
        sc_error err = {0};
        bool issued = sender_step(&self->sender, &self->plan, now, self->time, &frame, &err);
        assert_string_equal(err.text, "");
        if (!issued)
            continue;
        if (self->lose_every && ++self->frames % self->lose_every == 0)
            self->lose = 1;
        json_t *outcome = json_pack("{s:I, s:b}", "emit_at", (json_int_t)frame.emit_at, "emitted",
                                    self->lose-- <= 0);
        if (!self->unreported)
            book_take_outcome(self->store, &self->plan, outcome);
        json_decref(outcome);
        print_frame(self, &frame);
    }
    return buffer_text(&self->printed);
}

/* Its text is its name, and `lines` more lines. */
static void order(rig *self, const char *name, const char *priority, int lines, int64_t repeat)
{
    buffer text = {0};
    buffer_printf(&text, "%s", name);
    while (lines--)
        buffer_printf(&text, "\nTHE QUICK BROWN FOX JUMPS OVER THE LAZY DOG AGAIN");
    json_t *terms = json_pack(
        "{s:s, s:s, s:s, s:s, s:s, s:I, s:I}", "bearer", "navtex", "message", name, "text",
        buffer_text(&text), "priority", priority, "subject_letter", priority[0] == 'd' ? "D" : "A",
        "valid_until", (json_int_t)(DAY + 30 * NS_PER_DAY), "repeat_every", (json_int_t)repeat);
    book_order(self->store, terms, self->time);
    json_decref(terms);
    buffer_free(&text);
}

static int64_t reports(const rig *self, const char *name, const char *state)
{
    return db_number(
        self->store,
        "SELECT count(*) FROM events WHERE body ->> 'message' = ? AND body ->> 'state' = ?",
        db_text(name), db_text(state));
}

TEST(station_b_keys_at_ten_past_and_repeats_in_each_slot)
{
    rig *self = open_rig(AT(0, 5));
    order(self, "WRECK", "safety", 0, 4 * NS_PER_HOUR);
    order(self, "ONCE", "routine", 0, 0);
    assert_string_equal(run(self, AT(0, 21)),
                        "\nZCZC BA01\nWRECK\nNNNN\n\n\nZCZC BA02\nONCE\nNNNN\n\n");
    assert_int_equal(self->first_keyed, AT(0, 10));
    start_sender(self);
    self->time = AT(4, 9);
    assert_string_equal(run(self, AT(4, 21)), "\nZCZC BA01\nWRECK\nNNNN\n\n");
    book_withdraw(self->store, "navtex", "WRECK", self->time);
    self->time = AT(8, 9);
    assert_string_equal(run(self, AT(8, 12)), "\nZCZC BZ01\nNO MESSAGES ON HAND\nNNNN\n\n");
    order(self, "NEW", "safety", 0, 0);
    assert_contains(run(self, AT(8, 13)), "ZCZC BA03\nNEW");
    assert_int_equal(reports(self, "WRECK", "sent"), 2);
    close_rig(self);
}

TEST(no_slot_is_overrun_and_what_is_left_over_goes_in_the_next)
{
    rig *self = open_rig(AT(0, 9));
    rng random = {5};
    enum {
        COUNT = 14
    };
    char names[COUNT][8];
    for (int i = 0; i < COUNT; i++) {
        snprintf(names[i], sizeof names[i], "M%d", i);
        order(self, names[i], "safety", (int)rng_below(&random, 25), 4 * NS_PER_HOUR);
    }
    for (int hour = 0; hour < 16; hour += 4) {
        self->time = AT(hour, 9);
        run(self, AT(hour, 21));
        assert_between(self->last_keyed, AT(hour, 17), AT(hour, 20));
        assert_true(self->sender.carrying_over);
    }
    for (int i = 0; i < COUNT; i++)
        assert_between(reports(self, names[i], "sent"), 1, 4);
    assert_int_equal(
        db_number(self->store, "SELECT count(*) FROM navtex_log WHERE outcome != 'sent'"), 0);
    close_rig(self);
}

TEST(important_and_vital_go_out_of_turn_but_never_over_another_station)
{
    rig *self = open_rig(AT(1, 1));
    self->busy = true;
    order(self, "ROUTINE", "safety", 0, 0);
    order(self, "GALE", "urgency", 0, NS_PER_MINUTE);
    order(self, "MAYDAY", "distress", 0, NS_PER_MINUTE);
    assert_string_equal(run(self, AT(1, 8)), "");
    assert_string_equal(self->sender.state, "channel_busy");
    self->busy = false;
    assert_string_equal(run(self, AT(1, 15)),
                        "\nZCZC BD01\nMAYDAY\nNNNN\n\n\nZCZC BA02\nGALE\nNNNN\n\n");
    assert_int_equal(self->first_keyed, AT(1, 8));
    close_rig(self);
}

TEST(vital_cuts_off_our_own_message_which_then_starts_again)
{
    rig *self = open_rig(AT(0, 10));
    order(self, "LONG", "safety", 20, 0);
    run(self, AT(0, 11));
    order(self, "GALE", "urgency", 0, 0);
    assert_null(strstr(run(self, AT(0, 11) + 20 * NS_PER_S), "ZCZC"));
    order(self, "MAYDAY", "distress", 0, 0);
    assert_contains(run(self, AT(0, 11) + 30 * NS_PER_S), "\nZCZC BD01\nMAYDAY\nNNNN");
    assert_int_equal(reports(self, "LONG", "sent"), 0);
    assert_contains(run(self, AT(0, 20)), "GALE\nNNNN\n\n\nZCZC BA01\nLONG\n");
    assert_int_equal(reports(self, "LONG", "sent"), 1);
    close_rig(self);
}

TEST(a_message_that_is_not_whole_is_not_sent)
{
    rig *self = open_rig(AT(0, 10));
    order(self, "HOLED", "safety", 3, 0);
    run(self, AT(0, 10) + 20 * NS_PER_S);
    self->lose = 1;
    assert_contains(run(self, AT(0, 10) + 45 * NS_PER_S), "ZCZC BA01");
    start_sender(self);
    assert_contains(run(self, AT(0, 11)), "ZCZC BA01");
    book_withdraw(self->store, "navtex", "HOLED", self->time);
    assert_null(strstr(run(self, AT(0, 13)), "NNNN"));
    assert_between(self->last_keyed, AT(0, 11), AT(0, 11) + 3 * NS_PER_S);
    assert_int_equal(reports(self, "HOLED", "sent"), 0);
    close_rig(self);
}

static int64_t count(const rig *self, const char *table)
{
    char query[64];
    snprintf(query, sizeof query, "SELECT count(*) FROM %s", table);
    return db_number(self->store, query);
}

static const char *run_slot(rig *self, int hour)
{
    self->time = AT(hour, 10);
    return run(self, AT(hour, 20));
}

TEST(losses_back_off_to_the_next_slot_with_an_alarm)
{
    for (int unreported = 0; unreported < 2; unreported++) {
        rig *self = open_rig(AT(1, 1));
        self->unreported = unreported;
        self->lose_every = 100;
        order(self, "GALE", "urgency", 8, 0);
        run(self, AT(1, 12));
        assert_int_equal(count(self, "navtex_log"), 3);
        assert_int_equal(count(self, "raised_alarms"), 1);
        self->unreported = false;
        self->lose_every = 0;
        assert_contains(run_slot(self, 4), "GALE");
        assert_int_equal(count(self, "raised_alarms"), 0);
        close_rig(self);
    }
}

TEST(vital_keeps_trying_after_losses_but_listens_first)
{
    rig *self = open_rig(AT(1, 1));
    self->lose_every = 50;
    order(self, "MAYDAY", "distress", 8, 0);
    run(self, AT(1, 4));
    assert_between(count(self, "navtex_log"), 5, 8);
    self->busy = true;
    run(self, AT(1, 5));
    assert_string_equal(run(self, AT(1, 7)), "");
    close_rig(self);
}

TEST(deafness_counts_from_the_last_reading)
{
    rig *self = open_rig(AT(0, 10));
    self->busy = true;
    order(self, "WRECK", "safety", 0, 0);
    run(self, AT(0, 11));
    self->deaf = true;
    run(self, AT(0, 12));
    assert_between(self->first_keyed, AT(0, 11) + 9 * NS_PER_S, AT(0, 11) + 11 * NS_PER_S);
    close_rig(self);
}

TEST(repeats_starve_neither_a_new_message_nor_each_other)
{
    rig *self = open_rig(AT(0, 10));
    order(self, "GALE", "urgency", 12, 4 * NS_PER_HOUR);
    order(self, "BIG", "safety", 66, 4 * NS_PER_HOUR);
    assert_null(strstr(run_slot(self, 0), "BIG"));
    assert_contains(run_slot(self, 4), "BIG");
    assert_contains(run_slot(self, 8), "GALE");
    assert_contains(run_slot(self, 12), "BIG");
    close_rig(self);
}

TEST(what_was_carried_over_goes_first)
{
    rig *self = open_rig(AT(0, 10));
    order(self, "WRECK", "safety", 12, 0);
    order(self, "BIG", "routine", 66, 0);
    run_slot(self, 0);
    order(self, "BUOY", "safety", 12, 0);
    assert_contains(run_slot(self, 4), "BIG");
    close_rig(self);
}

TEST(outside_the_slot_only_vital_joins_an_emission)
{
    rig *self = open_rig(AT(0, 19) + 40 * NS_PER_S);
    order(self, "MAYDAY", "distress", 2, 0);
    order(self, "GALE", "urgency", 60, 0);
    run(self, AT(0, 20));
    self->busy = true;
    assert_null(strstr(run(self, AT(0, 23)), "GALE"));
    self->busy = false;
    assert_contains(run(self, AT(0, 24)), "GALE");
    close_rig(self);
}

TEST(urgency_waits_for_a_busy_channel_no_longer_than_the_timeout)
{
    rig *self = open_rig(AT(1, 1));
    self->busy = true;
    order(self, "GALE", "urgency", 0, 0);
    run(self, AT(1, 17));
    assert_int_equal(self->first_keyed, AT(1, 16));
    close_rig(self);
}

TEST(no_messages_on_hand_is_said_only_when_true)
{
    rig *self = open_rig(AT(0, 10));
    self->busy = true;
    run(self, AT(0, 11));
    order(self, "MAYDAY", "distress", 0, 0);
    self->busy = false;
    assert_string_equal(run(self, AT(0, 21)), "\nZCZC BD01\nMAYDAY\nNNNN\n\n");
    order(self, "GALE", "urgency", 0, 8 * NS_PER_HOUR);
    run(self, AT(0, 22));
    assert_string_equal(run_slot(self, 4), "");
    assert_contains(run_slot(self, 8), "GALE");
    close_rig(self);
}

TEST(a_repeat_asked_for_in_mid_air_is_kept)
{
    rig *self = open_rig(AT(0, 10));
    order(self, "WRECK", "safety", 10, 0);
    run(self, AT(0, 11));
    order(self, "WRECK", "safety", 10, 0);
    run(self, AT(0, 20));
    assert_int_equal(reports(self, "WRECK", "sent"), 2);
    close_rig(self);
}

static void hear(rig *self, const char *header, const char *text, int64_t time)
{
    json_t *heard = json_pack("{s:s, s:s, s:b, s:I}", "header", header, "text", text, "complete",
                              true, "heard_at", (json_int_t)time);
    book_take_heard(self->store, &self->plan, heard);
    json_decref(heard);
}

TEST(only_the_right_text_at_the_right_time_confirms)
{
    rig *self = open_rig(AT(0, 10));
    self->plan.retries = 2;
    order(self, "ROCK 54 10", "safety", 0, 0);
    run(self, AT(0, 10) + 20 * NS_PER_S);
    hear(self, "BA01", "ROCK 54 10", AT(0, 5));
    hear(self, "CA01", "ROCK 54 10", self->last_keyed - 2 * NS_PER_S);
    hear(self, "BA01", "ROCK 54 *0", self->last_keyed - 2 * NS_PER_S);
    assert_int_equal(reports(self, "ROCK 54 10", "confirmed"), 0);
    assert_int_equal(db_number(self->store, "SELECT round(100 * error_rate) FROM navtex_log"), 10);
    assert_contains(run(self, AT(0, 10) + 46 * NS_PER_S), "ROCK 54 10\nNNNN");
    hear(self, "BA01", "ROCK 54 10", self->last_keyed - 2 * NS_PER_S);
    assert_int_equal(reports(self, "ROCK 54 10", "confirmed"), 1);
    assert_string_equal(run(self, AT(0, 15)), "");
    close_rig(self);
}

static int64_t serial_of(const rig *self, const char *name, const char *subject)
{
    return db_number(
        self->store,
        "SELECT coalesce(serial, -1) FROM navtex_messages WHERE message = ? AND subject = ?",
        db_text(name), db_text(subject));
}

TEST(no_two_in_force_share_a_header)
{
    rig *self = open_rig(AT(1, 0));
    for (int i = 1; i <= 199; i++) {
        char name[16];
        snprintf(name, sizeof name, "M%d", i);
        order(self, name, "safety", 0, 0);
    }
    assert_int_equal(serial_of(self, "M99", "A"), 99);
    assert_int_equal(serial_of(self, "M100", "L"), 1);
    assert_int_equal(serial_of(self, "M199", "A"), -1);
    serials_review(self->store, "navtex", self->time);
    assert_int_equal(db_number(self->store, "SELECT count(*) FROM raised_alarms"), 1);
    book_withdraw(self->store, "navtex", "M107", self->time);
    assert_int_equal(serial_of(self, "M199", "L"), 8);
    serials_review(self->store, "navtex", self->time);
    assert_int_equal(db_number(self->store, "SELECT count(*) FROM raised_alarms"), 0);
    close_rig(self);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(station_b_keys_at_ten_past_and_repeats_in_each_slot),
        cmocka_unit_test(no_slot_is_overrun_and_what_is_left_over_goes_in_the_next),
        cmocka_unit_test(important_and_vital_go_out_of_turn_but_never_over_another_station),
        cmocka_unit_test(vital_cuts_off_our_own_message_which_then_starts_again),
        cmocka_unit_test(a_message_that_is_not_whole_is_not_sent),
        cmocka_unit_test(losses_back_off_to_the_next_slot_with_an_alarm),
        cmocka_unit_test(vital_keeps_trying_after_losses_but_listens_first),
        cmocka_unit_test(deafness_counts_from_the_last_reading),
        cmocka_unit_test(repeats_starve_neither_a_new_message_nor_each_other),
        cmocka_unit_test(what_was_carried_over_goes_first),
        cmocka_unit_test(outside_the_slot_only_vital_joins_an_emission),
        cmocka_unit_test(urgency_waits_for_a_busy_channel_no_longer_than_the_timeout),
        cmocka_unit_test(no_messages_on_hand_is_said_only_when_true),
        cmocka_unit_test(a_repeat_asked_for_in_mid_air_is_kept),
        cmocka_unit_test(only_the_right_text_at_the_right_time_confirms),
        cmocka_unit_test(no_two_in_force_share_a_header),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
