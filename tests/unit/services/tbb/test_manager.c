#include <string.h>

#include "common/service/alarm.h"
#include "common/service/outbox.h"
#include "common/util/utc.h"
#include "proto/vdes/slot.h"
#include "services/tbb/editions.h"
#include "services/tbb/manager.h"
#include "tests/unit/support/test.h"

static const int64_t START = 30000000 * NS_PER_MINUTE;

static db *store;
static tbb_manager *manager;
static tbb_question question, received;
static tbb_answer answer;
static envelope *reply;

static void restart(void)
{
    tbb_manager_destroy(manager);
    manager = tbb_manager_create();
}

static void found(size_t wants)
{
    db_close(store);
    store = db_open(":memory:", NULL);
    assert_true(outbox_open(store, NULL) && alarm_open(store, NULL) &&
                db_migrate(store, "tbb", TBB_MIGRATIONS, NULL));
    tbb_editions_found(store, 54, 7.9, START);
    restart();
    memset(&question, 0, sizeof question);
    question.want_count = wants;
    for (uint32_t i = 0; i < wants; i++)
        question.wants[i] = (vde_want){.ticket = UINT64_MAX - i,
                                       .ship = 211000001 + i,
                                       .priority = MSI_ROUTINE,
                                       .since = vdes_slot_at(START)};
}

/* One exchange as vde makes it, through the bus's encoding. */
static void exchange(int64_t now)
{
    tbb_editions_review(store, now);
    assert_true(tbb_manager_load(manager, store, now, NULL));
    question.slot = vdes_slot_at(now);
    envelope *message = tbb_question_encode(&question);
    assert_true(tbb_question_decode(message, &received, NULL));
    envelope_destroy(message);
    tbb_answer given;
    tbb_manager_answer(manager, &received, &given);
    envelope_destroy(reply);
    reply = envelope_create(BUS_TBB_EXCHANGE, NULL);
    tbb_answer_encode(&given, reply);
    assert_true(tbb_answer_decode(reply, &answer, NULL));
    for (size_t i = 0; i < answer.grant_count; i++)
        question.wants[UINT64_MAX - answer.grants[i].ticket].held = answer.grants[i];
    if (answer.boards_differ)
        question.version_count = answer.board_count;
    for (size_t i = 0; i < answer.board_count; i++)
        question.versions[i] = answer.boards[i].version;
}

static void schedule(const char *changes, int64_t due_at)
{
    vde_draft draft;
    vde_draft_default(&draft, 54, 7.9);
    json_t *json = json_loads(changes, 0, NULL);
    assert_true(vde_draft_change(&draft, json, NULL));
    json_decref(json);
    db_run(store, "UPDATE boards SET due_at = ? WHERE id = ?", db_int(due_at),
           db_int(tbb_edition_add(store, &draft, "test", START)));
}

static int64_t count_events(const char *type)
{
    return db_number(store, "SELECT count(*) FROM events WHERE type = ?", db_text(type));
}

TEST(the_first_board_is_signed_valid_and_sent_once)
{
    found(0);
    exchange(START);
    assert_int_equal(answer.board_count, 1);
    ecdsa_key key;
    vde_board board;
    assert_true(tbb_editions_key(store, &key));
    assert_true(vde_board_verify(answer.boards[0].payload, answer.boards[0].size, key.point));
    assert_true(vde_board_decode(answer.boards[0].payload, answer.boards[0].size, &board, NULL));
    assert_true(vde_board_is_valid(&board, question.slot) &&
                vde_area_contains(&board.area, 54.8, 9.3));
    exchange(START + NS_PER_S);
    assert_false(answer.boards_differ);
}

TEST(a_restart_gives_no_channel_twice)
{
    found(8);
    exchange(START);
    assert_int_equal(answer.grant_count, 5);
    tbb_answer before = answer;
    restart();
    question.wants[7].priority = MSI_DISTRESS;
    exchange(START + NS_PER_S);
    assert_int_equal(answer.grant_count, 5);
    for (size_t i = 0; i < 5; i++) {
        assert_int_equal(answer.grants[i].ticket, before.grants[i].ticket);
        assert_int_equal(answer.grants[i].data, before.grants[i].data);
    }
}

TEST(grants_keep_to_the_plan)
{
    found(8);
    db_run(store, "UPDATE plan SET tdma_channels = (1 << 2) | (1 << 5), board_frames = 3");
    exchange(START);
    assert_int_equal(answer.grant_count, 2);
    assert_int_equal(answer.grants[0].data, 17);
    assert_int_equal(answer.grants[1].data, 23);
    assert_int_equal(answer.board_frames, 3);
}

TEST(no_grant_runs_past_a_change_of_the_map)
{
    found(1);
    int64_t change = START + 20 * NS_PER_MINUTE;
    schedule("{\"duplex\": true}", change);
    exchange(START);
    assert_int_equal(question.version_count, 1);
    exchange(change - 10 * NS_PER_MINUTE);
    assert_int_equal(question.version_count, 2);
    exchange(change - NS_PER_S);
    assert_int_equal(answer.grants[0].signalling, 16);
    assert_int_equal(answer.grants[0].until, vdes_slot_at(change));
    exchange(change);
    assert_int_equal(answer.grants[0].signalling, 3);
    assert_int_equal(question.version_count, 1);
    assert_int_equal(question.versions[0], 2);
}

TEST(renewals_leave_no_gap_and_versions_only_rise)
{
    found(1);
    schedule("{\"lifetime_minutes\": 60}", START);
    schedule("{\"lifetime_minutes\": 60}", START + 3 * NS_PER_HOUR);
    uint16_t version = 0;
    for (int64_t now = START; now < START + 4 * NS_PER_HOUR; now += NS_PER_MINUTE) {
        exchange(now);
        assert_int_equal(answer.grant_count, 1);
        assert_in_range(question.versions[0], version, version + 1);
        version = question.versions[0];
    }
    assert_in_range(version, 6, 8);
    assert_int_equal(count_events(ALARM_RAISED), 0);
}

TEST(a_long_stop_or_a_step_back_of_the_clock_brings_a_new_version)
{
    found(1);
    exchange(START + 30 * NS_PER_DAY);
    assert_int_equal(question.versions[0], 2);
    exchange(START - NS_PER_DAY);
    assert_int_equal(question.versions[0], 3);
    assert_int_equal(answer.grant_count, 1);
}

TEST(without_a_valid_board_there_is_an_alarm_and_no_grant)
{
    found(1);
    schedule("{\"lifetime_minutes\": 60, \"renew\": false}", START);
    exchange(START);
    exchange(START + NS_PER_HOUR);
    assert_int_equal(answer.grant_count + question.version_count, 0);
    assert_int_equal(count_events(ALARM_RAISED), 1);
    schedule("{}", START);
    exchange(START + NS_PER_HOUR);
    exchange(START + NS_PER_HOUR + NS_PER_MINUTE);
    assert_int_equal(answer.grant_count, 1);
    assert_int_equal(count_events(ALARM_CLEARED), 1);
}

TEST(a_cut_question_is_refused)
{
    found(2);
    envelope *whole = tbb_question_encode(&question);
    size_t size;
    const void *bytes = envelope_attachment(whole, &size);
    while (--size) {
        envelope *cut = envelope_create(BUS_TBB_EXCHANGE, NULL);
        memcpy(envelope_attach(cut, size), bytes, size);
        assert_false(tbb_question_decode(cut, &received, NULL));
        envelope_destroy(cut);
    }
    envelope_destroy(whole);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_first_board_is_signed_valid_and_sent_once),
        cmocka_unit_test(a_restart_gives_no_channel_twice),
        cmocka_unit_test(grants_keep_to_the_plan),
        cmocka_unit_test(no_grant_runs_past_a_change_of_the_map),
        cmocka_unit_test(renewals_leave_no_gap_and_versions_only_rise),
        cmocka_unit_test(a_long_stop_or_a_step_back_of_the_clock_brings_a_new_version),
        cmocka_unit_test(without_a_valid_board_there_is_an_alarm_and_no_grant),
        cmocka_unit_test(a_cut_question_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
