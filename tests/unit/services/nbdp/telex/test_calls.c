#include "common/service/alarm.h"
#include "common/service/outbox.h"
#include "common/util/json.h"
#include "services/nbdp/telex/calls.h"
#include "tests/unit/support/test.h"

#define NOW (20000 * NS_PER_DAY)
#define SHIP "999000001"

static db *open_store(void)
{
    db *store = db_open(":memory:", NULL);
    assert_true(outbox_open(store, NULL) && alarm_open(store, NULL) && calls_open(store, NULL));
    return store;
}

static void close_store(db *store)
{
    assert_true(db_check(store, NULL));
    db_close(store);
}

static void tell(db *store, arq_event_kind kind, const char *text, int acknowledged)
{
    json_t *item = json_pack("{s:I, s:i, s:s, s:i}", "time", (json_int_t)NOW, "kind", (int)kind,
                             "text", text, "acknowledged", acknowledged);
    calls_apply(store, item);
    json_decref(item);
}

static int64_t start_call(db *store)
{
    int64_t call = calls_add(store, NOW, "olga", "arq", SHIP);
    calls_add_order(store, NOW, call, "olga", LINE_TEXT, "ONE\n", NULL);
    calls_add_order(store, NOW, call, "olga", LINE_TEXT, "TWO\n", NULL);
    calls_start(store, NOW, call);
    return call;
}

static void assert_call(db *store, int64_t call, const char *state, bool unread)
{
    json_t *view = calls_view(store, NOW, call);
    assert_string_equal(json_text(view, "state"), state);
    assert_int_equal(json_flag(view, "unread"), unread);
    json_decref(view);
}

TEST(a_call_that_the_ship_ends_early_has_failed)
{
    db *store = open_store();
    int64_t call = start_call(store);
    tell(store, ARQ_EVENT_CONNECTED, SHIP, 0);
    tell(store, ARQ_EVENT_ACKNOWLEDGED, "", 7);
    tell(store, ARQ_EVENT_ENDED, "", 7);
    assert_call(store, call, "failed", true);
    json_t *view = calls_view(store, NOW, call);
    const json_t *transcript = json_object_get(view, "transcript");
    assert_false(json_flag(view, "delivered"));
    assert_int_equal(json_int(json_array_get(transcript, 0), "acknowledged"), 4);
    assert_int_equal(json_int(json_array_get(transcript, 1), "acknowledged"), 3);
    json_decref(view);
    close_store(store);
}

TEST(a_ship_that_calls_first_puts_the_call_back_in_the_queue)
{
    db *store = open_store();
    int64_t call = start_call(store);
    tell(store, ARQ_EVENT_INCOMING, "", 0);
    tell(store, ARQ_EVENT_CONNECTED, SHIP, 0);
    tell(store, ARQ_EVENT_ENDED, "", 0);
    assert_call(store, call, "queued", false);
    assert_call(store, call + 1, "completed", true);
    assert_int_equal(calls_next(store, NOW), call);
    close_store(store);
}

TEST(after_a_failure_only_that_ship_waits)
{
    db *store = open_store();
    start_call(store);
    tell(store, ARQ_EVENT_FAILED, "no answer", 0);
    int64_t same = calls_add(store, NOW, "olga", "arq", SHIP);
    int64_t other = calls_add(store, NOW, "olga", "arq", "999000002");
    assert_int_equal(calls_next(store, NOW + CALLS_PAUSE - 1), other);
    assert_int_equal(calls_next(store, NOW + CALLS_PAUSE), same);
    close_store(store);
}

TEST(a_call_is_kept_until_all_of_it_is_read)
{
    db *store = open_store();
    tell(store, ARQ_EVENT_INCOMING, "", 0);
    int64_t call = calls_present(store);
    tell(store, ARQ_EVENT_CONNECTED, "", 0);
    assert_true(calls_mark_read(store, NOW, call));
    tell(store, ARQ_EVENT_TEXT, "ETA", 0);
    tell(store, ARQ_EVENT_ENDED, "", 0);
    calls_prune(store, NOW + 1);
    assert_call(store, call, "completed", true);
    assert_true(calls_mark_read(store, NOW, call));
    calls_prune(store, NOW + 1);
    assert_null(calls_view(store, NOW, call));
    assert_int_equal(db_number(store, "SELECT count(*) FROM telex_entries"), 0);
    close_store(store);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_call_that_the_ship_ends_early_has_failed),
        cmocka_unit_test(a_ship_that_calls_first_puts_the_call_back_in_the_queue),
        cmocka_unit_test(after_a_failure_only_that_ship_waits),
        cmocka_unit_test(a_call_is_kept_until_all_of_it_is_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
