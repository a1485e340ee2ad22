/* The whole of mux's logic in simulated time, against a site that loses frames and a ship's real
 * file assembler. */
#include <string.h>

#include "common/service/outbox.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "proto/bus/order.h"
#include "proto/navdat/assembler.h"
#include "proto/station/station.h"
#include "services/mux/framer.h"
#include "services/mux/schema.h"
#include "tests/unit/support/test.h"

#define MIDNIGHT (20000 * NS_PER_DAY)

typedef struct {
    db *store;
    framer air;
    navdat_plan plan;
    navdat_assembler *ship;
    rng random;
    int64_t now;
    /* Faults: */
    double dropped;    /* the share of frames that the site reports as not emitted */
    double unreported; /* the share that it never reports on, and does not emit */
    double faded;      /* the share that go out but do not reach the ship */
    bool busy, off, monitor_mute;
    /* Frames with the site, and what has happened: */
    navdat_frame frames[8];
    int64_t instants[8];
    int64_t frames_emitted, last_emitted;
    navdat_tis tis;
    char heard[256];       /* the names of the files that the ship received, in order */
    int64_t heard_at[128]; /* by name: when it first did */
} world;

static void ship_received(void *context, const navdat_delivery *file)
{
    world *w = context;
    assert_int_equal(file->outcome, NAVDAT_FILE_RECEIVED);
    char name = file->header->name[0], whole[SHA256_HEX_SIZE], content[SHA256_HEX_SIZE];
    if (strlen(w->heard) + 1 < sizeof w->heard)
        w->heard[strlen(w->heard)] = name;
    if (!w->heard_at[(int)name])
        w->heard_at[(int)name] = w->last_emitted + NAVDAT_FRAME_NS;
    text_hex(file->file_sha256, SHA256_BYTES, whole);
    text_hex(file->content_sha256, SHA256_BYTES, content);
    json_t *heard = json_pack("{s:s, s:s, s:I}", "file_sha256", whole, "sha256", content,
                              "heard_at", (json_int_t)w->now);
    if (!w->monitor_mute)
        ledger_heard(w->store, heard, &w->plan);
    json_decref(heard);
}

static world *world_create(uint64_t seed)
{
    world *w = mem_alloc(1, sizeof *w);
    w->store = db_open(":memory:", NULL);
    assert_true(db_migrate(w->store, "mux", MUX_MIGRATIONS, NULL) && outbox_open(w->store, NULL));
    config *defaults = config_create(&STATION_CONFIG);
    w->plan = navdat_plan_read(defaults);
    config_destroy(defaults);
    framer_open(&w->air, w->store);
    w->ship = navdat_assembler_create(&(navdat_assembler_options){.keep_expired = true},
                                      ship_received, w);
    w->random = (rng){seed};
    w->now = framer_next_step(&w->plan, MIDNIGHT);
    return w;
}

static void world_destroy(world *w)
{
    assert_true(db_check(w->store, NULL));
    framer_close(&w->air);
    navdat_assembler_destroy(w->ship);
    db_close(w->store);
    free(w);
}

/* Orders a file of random bytes, whose name and message id are one letter. */
static void order(world *w, const char *name, msi_priority priority, size_t size, int valid_seconds,
                  int repeat_seconds)
{
    uint8_t *content = mem_alloc(size, 1);
    rng_fill(&w->random, content, size);
    char digest[SHA256_HEX_SIZE];
    sha256_hex(content, size, digest);
    json_t *terms =
        json_pack("{s:s, s:s, s:s, s:s, s:I, s:I, s:I}", "message", name, "name", name, "priority",
                  msi_priority_name(priority), "sha256", digest, "issued", (json_int_t)w->now,
                  "valid_until", (json_int_t)(w->now + valid_seconds * NS_PER_S), "repeat_every",
                  (json_int_t)(repeat_seconds * NS_PER_S));
    int64_t number = ledger_order(w->store, terms);
    navdat_header header;
    navdat_file file;
    assert_true(bus_order_navdat_header(terms, (uint32_t)number, &header, NULL));
    assert_true(navdat_file_build(&header, content, size,
                                  (navdat_file_options){(uint16_t)number, w->plan.mode, true},
                                  &file, NULL));
    ledger_store_file(w->store, number, &file);
    navdat_file_free(&file);
    json_decref(terms);
    free(content);
}

static bool chance(world *w, double share)
{
    return rng_uniform(&w->random) < share;
}

static void finish_frames(world *w)
{
    for (size_t i = 0; i < COUNT_OF(w->frames); i++) {
        int64_t instant = w->instants[i];
        if (!instant || instant + NAVDAT_FRAME_NS > w->now)
            continue;
        w->instants[i] = 0;
        w->frames_emitted++;
        w->last_emitted = instant;
        w->tis = w->frames[i].tis;
        carousel_take_outcome(w->air.files, &w->plan, instant, true);
        if (!chance(w, w->faded))
            navdat_assembler_execute(w->ship, 1, w->frames[i].data,
                                     navdat_mode_frame_bytes(w->frames[i].mode), w->now);
    }
}

static void step(world *w)
{
    finish_frames(w);
    w->air.site_heard_at = w->now;
    w->air.site_ready = !w->off;
    access_take_reading(&w->air.access, w->now - NAVDAT_FRAME_NS / 2, w->now, w->busy);
    int64_t instant = framer_instant(&w->plan, w->now);
    size_t slot = (size_t)(instant / NAVDAT_FRAME_NS) % COUNT_OF(w->frames);
    sc_error err = {0};
    navdat_frame frame;
    if (framer_step(&w->air, &w->plan, w->now, &frame, &err)) {
        w->frames[slot] = frame;
        if (chance(w, w->dropped)) /* reported at once, ahead of earlier frames' outcomes */
            carousel_take_outcome(w->air.files, &w->plan, instant, false);
        else if (!chance(w, w->unreported))
            w->instants[slot] = instant;
    }
    assert_string_equal(err.text, "");
    w->now = framer_next_step(&w->plan, w->now);
}

static void run(world *w, double seconds)
{
    for (int64_t end = w->now + (int64_t)(seconds * NS_PER_S); w->now < end;)
        step(w);
}

static void restart_mux(world *w)
{
    framer_close(&w->air);
    framer_open(&w->air, w->store);
}

static int64_t reports(world *w, const char *name, const char *what)
{
    return db_number(
        w->store,
        "SELECT count(*) FROM events WHERE body ->> 'message' = ? AND body ->> 'state' = ?",
        db_text(name), db_text(what));
}

static int64_t first_report_time(world *w, const char *name, const char *what)
{
    return db_number(
        w->store, "SELECT time FROM events WHERE body ->> 'message' = ? AND body ->> 'state' = ?",
        db_text(name), db_text(what));
}

TEST(sends_by_priority_then_by_arrival)
{
    world *w = world_create(1);
    order(w, "r", MSI_ROUTINE, 2000, 600, 0);
    order(w, "s", MSI_SAFETY, 2000, 600, 0);
    order(w, "t", MSI_SAFETY, 50, 600, 0);
    order(w, "u", MSI_URGENCY, 2000, 600, 0);
    order(w, "d", MSI_DISTRESS, 2000, 600, 0);
    run(w, 60);
    assert_string_equal(w->heard, "dustr");
    assert_int_equal(reports(w, "r", "on_air"), 1);
    assert_int_equal(reports(w, "r", "sent"), 1);
    assert_int_equal(reports(w, "r", "confirmed"), 1);
    assert_string_equal(w->air.state, "idle");
    assert_int_equal(db_number(w->store, "SELECT count(*) FROM navdat_bytes"), 0);
    world_destroy(w);
}

TEST(distress_takes_the_next_frame_and_the_file_resumes_in_every_mode)
{
    for (int mode = 0; mode < NAVDAT_MODE_COUNT; mode++) {
        int64_t frames[3];
        for (int with = 0; with < 3; with++) { /* the file, the distress message, both */
            world *w = world_create(2);
            w->plan.mode = navdat_mode_at(mode);
            if (with != 1)
                order(w, "r", MSI_ROUTINE, 20 * navdat_mode_frame_bytes(w->plan.mode), 600, 0);
            run(w, 3);
            int64_t next_frame = framer_instant(&w->plan, w->now);
            if (with != 0)
                order(w, "d", MSI_DISTRESS, 200, 600, 0);
            run(w, 60);
            frames[with] = w->frames_emitted;
            if (with == 2) {
                assert_string_equal(w->heard, "dr");
                assert_int_equal(first_report_time(w, "d", "on_air"), next_frame);
                assert_true(frames[2] <= frames[0] + frames[1] + 1); /* nothing went twice */
            }
            world_destroy(w);
        }
    }
}

TEST(repeats_until_expiry_and_never_after)
{
    world *w = world_create(3);
    int64_t expiry = w->now + 100 * NS_PER_S;
    order(w, "s", MSI_SAFETY, 100, 100, 30);
    run(w, 300);
    assert_string_equal(w->heard, "ssss");
    assert_int_equal(reports(w, "s", "confirmed"), 4);
    assert_true(w->last_emitted + NAVDAT_FRAME_NS <= expiry);
    world_destroy(w);
}

TEST(a_new_message_goes_before_a_repeat_of_its_priority)
{
    world *w = world_create(4);
    w->plan.mode = navdat_mode_at(0);
    order(w, "a", MSI_DISTRESS, 300, 600, 5);
    while (!w->heard[0])
        step(w);
    run(w, 7);
    int64_t next_frame = framer_instant(&w->plan, w->now);
    order(w, "b", MSI_DISTRESS, 20, 600, 0);
    run(w, 25);
    assert_int_equal(first_report_time(w, "b", "on_air"), next_frame);
    assert_memory_equal(w->heard, "aba", 3);
    world_destroy(w);
}

TEST(a_file_that_cannot_end_in_time_gives_way)
{
    world *w = world_create(5);
    order(w, "a", MSI_SAFETY, 20000, 600, 0);
    order(w, "b", MSI_SAFETY, 20000, 20, 0);
    order(w, "c", MSI_ROUTINE, 100, 20, 0);
    run(w, 60);
    assert_string_equal(w->heard, "ac");
    assert_int_equal(reports(w, "b", "on_air"), 0);
    world_destroy(w);
}

TEST(a_withdrawn_file_stops_at_the_next_frame)
{
    world *w = world_create(6);
    w->plan.mode = navdat_mode_at(0);
    order(w, "a", MSI_SAFETY, 2000, 600, 10);
    run(w, 5);
    int64_t next_frame = framer_instant(&w->plan, w->now);
    ledger_withdraw(w->store, "a", "navdat", w->now);
    run(w, 200);
    assert_int_equal(w->last_emitted, next_frame - NAVDAT_FRAME_NS);
    assert_int_equal(reports(w, "a", "sent"), 0);
    world_destroy(w);
}

TEST(a_file_withdrawn_after_its_last_frame_was_issued_is_reported_sent)
{
    world *w = world_create(7);
    order(w, "a", MSI_SAFETY, 50, 600, 10);
    step(w);
    ledger_withdraw(w->store, "a", "navdat", w->now);
    run(w, 60);
    assert_string_equal(w->heard, "a");
    assert_int_equal(reports(w, "a", "sent"), 1);
    world_destroy(w);
}

TEST(nothing_is_sent_while_frames_do_not_go_out)
{
    for (int fault = 0; fault < 3; fault++) {
        world *w = world_create(8);
        w->off = fault == 0;
        w->dropped = fault == 1;
        w->unreported = fault == 2;
        order(w, "d", MSI_DISTRESS, 3000, 600, 0);
        run(w, 30);
        assert_int_equal(db_number(w->store, "SELECT count(*) FROM events"), 0);
        w->off = false;
        w->dropped = w->unreported = 0;
        run(w, 30);
        assert_string_equal(w->heard, "d");
        world_destroy(w);
    }
}

TEST(an_unheard_file_is_retried_with_growing_pauses_and_stays_unconfirmed)
{
    world *w = world_create(9);
    w->faded = 1;
    order(w, "a", MSI_ROUTINE, 50, 86400, 0);
    const struct {
        int seconds, sent;
    } stages[] = {{4, 1}, {10, 2}, {30, 3}, {190, 4}, {3000, 4}};
    for (size_t i = 0; i < COUNT_OF(stages); i++) {
        run(w, stages[i].seconds);
        assert_int_equal(reports(w, "a", "sent"), stages[i].sent);
    }
    assert_int_equal(reports(w, "a", "confirmed"), 0);
    world_destroy(w);
}

TEST(only_the_very_file_confirms)
{
    world *w = world_create(10);
    order(w, "a", MSI_ROUTINE, 50, 600, 0);
    json_t *ours =
        db_object(w->store, "SELECT file_sha256, terms ->> 'sha256' AS sha256 FROM navdat_files");
    const char *fields[] = {"file_sha256", "sha256"};
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        json_t *other = json_deep_copy(ours);
        json_object_set_new(other, fields[i], json_string("00"));
        ledger_heard(w->store, other, &w->plan);
        json_decref(other);
    }
    assert_int_equal(reports(w, "a", "confirmed"), 0);
    ledger_heard(w->store, ours, &w->plan);
    assert_int_equal(reports(w, "a", "confirmed"), 1);
    json_decref(ours);
    world_destroy(w);
}

TEST(keeps_to_its_slots_and_announces_them)
{
    world *w = world_create(11);
    assert_true(msi_schedule_parse("every 5m at 00:02 for 7s", &w->plan.schedule, NULL));
    order(w, "r", MSI_ROUTINE, 25000, 3600, 0);
    for (int64_t seen = 0; !w->heard[0]; step(w)) {
        assert_true(w->now < MIDNIGHT + NS_PER_HOUR);
        if (w->last_emitted == seen)
            continue;
        seen = w->last_emitted;
        assert_in_range(seen % (5 * NS_PER_MINUTE), 120 * NS_PER_S,
                        127 * NS_PER_S - NAVDAT_FRAME_NS);
        assert_int_equal(w->tis.start_minute, (seen - MIDNIGHT) / NS_PER_MINUTE);
        assert_int_equal(w->tis.duration_minutes, 1);
    }
    assert_int_equal((w->last_emitted - MIDNIGHT) / NS_PER_MINUTE, 12); /* the third slot */
    world_destroy(w);
}

TEST(only_distress_goes_outside_a_slot_or_over_another_station)
{
    for (int busy = 0; busy < 2; busy++) {
        world *w = world_create(12);
        w->busy = busy;
        if (!busy)
            assert_true(msi_schedule_parse("every 1h at 00:30 for 1m", &w->plan.schedule, NULL));
        order(w, "u", MSI_URGENCY, 20, 7200, 0);
        order(w, "d", MSI_DISTRESS, 20, 7200, 0);
        run(w, 60);
        assert_string_equal(w->heard, "d");
        assert_string_equal(w->air.state, busy ? "channel_busy" : "outside_slot");
        run(w, busy ? 850 : 1750);
        assert_string_equal(w->heard, "du");
        world_destroy(w);
    }
}

TEST(an_instant_is_never_issued_twice_even_across_a_restart)
{
    world *w = world_create(13);
    w->plan.listen_first = false;
    order(w, "a", MSI_DISTRESS, 9000, 600, 0);
    int64_t before = w->now;
    step(w);
    restart_mux(w);
    w->air.site_ready = true;
    w->air.site_heard_at = before;
    navdat_frame frame;
    assert_false(framer_step(&w->air, &w->plan, before, &frame, NULL));
    assert_true(framer_step(&w->air, &w->plan, w->now, &frame, NULL));
    world_destroy(w);
}

TEST(goes_on_after_the_clock_steps_back)
{
    world *w = world_create(14);
    order(w, "a", MSI_ROUTINE, 9000, 600, 0);
    run(w, 2);
    memset(w->instants, 0, sizeof w->instants);
    w->now -= NS_PER_HOUR;
    run(w, 20);
    assert_string_equal(w->heard, "a");
    world_destroy(w);
}

/* Whatever goes wrong, "sent" means that the whole file was on the air by then. */
TEST(sent_is_never_false_and_nothing_is_lost)
{
    for (uint64_t seed = 100; seed < 140; seed++) {
        world *w = world_create(seed);
        w->plan.retries = 0;
        w->monitor_mute = true;
        w->dropped = 0.06;
        w->unreported = 0.03;
        char name[2] = "A";
        for (int i = 0; i < 400; i++) {
            if (name[0] < 'M' && chance(w, 0.1)) {
                order(w, name, rng_below(&w->random, 4), 1 + rng_below(&w->random, 4000), 86400, 0);
                name[0]++;
            }
            if (chance(w, 0.03))
                w->plan.mode = navdat_mode_at((int)rng_below(&w->random, NAVDAT_MODE_COUNT));
            if (chance(w, 0.02))
                restart_mux(w);
            if (chance(w, 0.02)) { /* a commit fails, as on a full disk */
                db_begin(w->store);
                carousel_take_outcome(w->air.files, &w->plan, w->air.last_emit_at, false);
                db_run(w->store, "INSERT INTO navdat_air VALUES (NULL)");
                assert_false(db_commit(w->store, NULL));
            }
            step(w);
        }
        w->plan.mode = NAVDAT_DEFAULT_MODE;
        run(w, 120);
        while (--name[0] >= 'A') {
            assert_int_equal(reports(w, name, "sent"), 1);
            assert_in_range(w->heard_at[(int)name[0]], 1, first_report_time(w, name, "sent"));
        }
        world_destroy(w);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sends_by_priority_then_by_arrival),
        cmocka_unit_test(distress_takes_the_next_frame_and_the_file_resumes_in_every_mode),
        cmocka_unit_test(repeats_until_expiry_and_never_after),
        cmocka_unit_test(a_new_message_goes_before_a_repeat_of_its_priority),
        cmocka_unit_test(a_file_that_cannot_end_in_time_gives_way),
        cmocka_unit_test(a_withdrawn_file_stops_at_the_next_frame),
        cmocka_unit_test(a_file_withdrawn_after_its_last_frame_was_issued_is_reported_sent),
        cmocka_unit_test(nothing_is_sent_while_frames_do_not_go_out),
        cmocka_unit_test(an_unheard_file_is_retried_with_growing_pauses_and_stays_unconfirmed),
        cmocka_unit_test(only_the_very_file_confirms),
        cmocka_unit_test(keeps_to_its_slots_and_announces_them),
        cmocka_unit_test(only_distress_goes_outside_a_slot_or_over_another_station),
        cmocka_unit_test(an_instant_is_never_issued_twice_even_across_a_restart),
        cmocka_unit_test(goes_on_after_the_clock_steps_back),
        cmocka_unit_test(sent_is_never_false_and_nothing_is_lost),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
